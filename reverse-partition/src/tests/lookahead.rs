use super::{UNIT, profile};
use crate::cut::cut;
use crate::lookahead::{RESOLUTION, clusters, search};
use crate::{Costs, Profile, Request, ScalingModel, Strategy};
use reverse_runtime::Clcg4;
use std::cell::Cell;

fn random(rng: &mut Clcg4, size: u32, channels: u32) -> (Profile, Costs) {
    let loads = Vec::from_iter((0..size).map(|_| rng.integer(1000, 10_000)));
    let channels = (0..channels).map(|_| {
        let delay = 10_f64.powf(3.0 * rng.uniform() - 2.0);
        (rng.integer(0, size - 1), rng.integer(0, size - 1), rng.integer(1, 500), delay)
    });
    let profile = profile(&loads, channels);
    (profile, Costs { event: 1.0, message: 1.0, sync: 10_f64.powf(3.0 * rng.uniform() - 1.0) })
}

/// Nicol's objective, from the profile itself and with none of the code under test.
fn time(profile: &Profile, costs: Costs, placement: &[u32], parts: usize) -> f64 {
    let (mut times, mut lookahead) = (vec![0.0; parts], f64::INFINITY);
    placement
        .iter()
        .zip(&profile.processes)
        .for_each(|(&part, work)| times[part as usize] += work.events as f64);
    if times.contains(&0.0) {
        return f64::INFINITY;
    }
    for channel in &profile.channels {
        let (from, to) = (placement[channel.from as usize], placement[channel.to as usize]);
        if from != to {
            times[from as usize] += channel.events as f64 * costs.message / 2.0;
            times[to as usize] += channel.events as f64 * costs.message / 2.0;
            lookahead = lookahead.min(channel.least_delay);
        }
    }
    let windows = (profile.time / lookahead).min(profile.events() as f64);
    times.into_iter().fold(0.0, f64::max)
        + windows * costs.sync * f64::from(parts.next_power_of_two().ilog2())
}

#[test]
fn small_graphs_get_the_best_of_all_placements() {
    let (mut rng, mut traded) = (Clcg4::stream(1), 0);
    for round in 0..60 {
        let (size, parts) = [(10, 2_usize), (7, 3), (6, 4)][round % 3];
        let (profile, costs) = random(&mut rng, size, 2 * size);
        let all = (0..parts.pow(size)).map(|digits| {
            let placement = Vec::from_iter((0..size).map(|place| (digits / parts.pow(place) % parts) as u32));
            time(&profile, costs, &placement, parts)
        });
        let best = all.fold(f64::INFINITY, f64::min);
        let found = |believed| {
            let placement =
                ScalingModel::new(&profile, believed).place(&Request::new(Strategy::Lookahead, parts));
            time(&profile, costs, &placement.unwrap(), parts)
        };
        assert!(found(costs) <= best * (1.0 + RESOLUTION), "round {round}: {} for {best}", found(costs));
        traded += usize::from(found(Costs { sync: 0.0, ..costs }) > best * 1.05);
    }
    assert!(traded >= 15, "only {traded} graphs had anything to trade");
}

#[test]
fn with_metis_it_comes_near_trying_every_delay_at_a_fraction_of_the_cost() {
    let (mut rng, calls, mut levels) = (Clcg4::stream(2), Cell::new(0), 0);
    let mut excess = 0.0;
    for _ in 0..8 {
        let (profile, costs) = random(&mut rng, 80, 120);
        let model = ScalingModel::new(&profile, costs);
        let all = model.graph.links.iter().map(|link| clusters(&model.graph, link.least_delay));
        let all = all.filter(|&(_, count)| count >= 4).map(|(clusters, count)| {
            levels += 1;
            let parts = cut(&model.graph.contract(&clusters, count), 4, 1).unwrap();
            time(&profile, costs, &Vec::from_iter(clusters.iter().map(|&one| parts[one as usize])), 4)
        });
        let best = all.fold(f64::INFINITY, f64::min);
        let found = search(&model, 4, |graph| {
            calls.set(calls.get() + 1);
            cut(graph, 4, 1)
        });
        let found = time(&profile, costs, &found.unwrap(), 4);
        excess += (found / best - 1.0) / 8.0;
    }
    // On average, since METIS is lucky at one of a hundred delays now and then.
    assert!(excess < 0.03, "{excess}");
    assert!(calls.get() * 4 < levels, "{calls:?} calls for {levels} levels");
}

#[test]
fn the_cost_of_synchronising_decides_the_trade() {
    // A chain whose only long link leaves 60 processes on one side and 40 on the other.
    let profile = profile(&[1000; 100], (0..99).map(|id| (id, id + 1, 1, if id == 59 { 10.0 } else { 0.1 })));
    for (sync, lookahead) in [(9.0, 0.1), (12.0, 10.0)] {
        let model = ScalingModel::new(&profile, Costs { sync, ..UNIT });
        let placement = model.place(&Request::new(Strategy::Lookahead, 2)).unwrap();
        assert_eq!(model.graph.quality(&placement, 2).lookahead, lookahead);
    }
}
