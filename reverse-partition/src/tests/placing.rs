use super::{UNIT, profile, ring};
use crate::Strategy::{self, *};
use crate::weights::Weighted;
use crate::{Costs, Graph, Profile, Quality, Request, ScalingModel};
use reverse_runtime::Clcg4;

fn quality(profile: &Profile, strategy: Strategy, parts: usize) -> Quality {
    let model = ScalingModel::new(profile, UNIT);
    model.graph.quality(&model.place(&Request::new(strategy, parts)).unwrap(), parts)
}

#[test]
fn quality_counts_both_directions_of_what_is_cut() {
    let profile = profile(&[1, 2, 9], [(0, 1, 50, 0.1), (1, 2, 3, 2.0), (2, 0, 5, 4.0), (2, 1, 7, 0.5)]);
    assert_eq!(quality(&profile, Linear, 2), Quality { cut: 15, imbalance: 1.5, lookahead: 0.5 });
    assert_eq!(quality(&profile, Linear, 1), Quality { cut: 0, imbalance: 1.0, lookahead: f64::INFINITY });
}

#[test]
fn each_strategy_goes_by_what_it_knows() {
    // Dense and quiet within each half, with one busy channel from each process to the other half. A quarter of
    // the processes have three quarters of the load.
    let loads = Vec::from_iter((0..200).map(|id| if id % 100 < 25 { 900 } else { 100 }));
    let within =
        (0..200).flat_map(|id| (1..5).map(move |step| (id, id / 100 * 100 + (id + step) % 100, 1, 1.0)));
    let profile = profile(&loads, within.chain((0..100).map(|id| (id, id + 100, 1000, 1.0))));
    let of = |strategy| quality(&profile, strategy, 2);

    assert!(of(Random).cut > 30_000 && of(Random).cut < 70_000);
    assert_eq!(of(ObjectOnly).imbalance, 1.0);
    assert!(of(Activity).cut < 100);
    assert!(of(ObjectActivity).cut < 100 && of(ObjectActivity).imbalance < 1.03);
    let edges = |strategy: Strategy| strategy.export(&Graph::new(&profile, 1.0)).unwrap();
    assert!(!edges(Static).contains(" 1000") && edges(Activity).contains(" 1000"));

    // The quiet channels of this ring split it into equal numbers of processes, but not into equal loads.
    let loads = Vec::from_iter((0..200).map(|id| if id < 100 { 300 } else { 100 }));
    let profile = ring(&loads, |from| if from % 100 == 99 { 1 } else { 50 });
    assert_eq!(quality(&profile, Activity, 2), Quality { cut: 2, imbalance: 1.5, lookahead: 1.0 });
    assert!(quality(&profile, ObjectActivity, 2).imbalance < 1.03);
}

#[test]
fn regions_are_dealt_in_turn() {
    let profile = profile(&[1; 12], []);
    let deal = |regions| {
        ScalingModel::new(&profile, UNIT).place(&Request { regions, ..Request::new(RegionDeal, 3) })
    };
    assert_eq!(deal(2).unwrap(), [0, 0, 1, 1, 2, 2, 0, 0, 1, 1, 2, 2]);
    assert_eq!(deal(usize::MAX).unwrap(), [0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2]);
}

#[test]
fn ranks_get_the_quietest_cut() {
    let profile = ring(&[10; 1200], |from| if from % 400 == 150 { 1 } else { 100 });
    let model = ScalingModel::new(&profile, UNIT);
    for strategy in [ObjectActivity, Lookahead] {
        let placement = model.place(&Request { ranks: 3, ..Request::new(strategy, 12) }).unwrap();
        let ranks = Vec::from_iter(placement.iter().map(|part| part / 4));
        assert_eq!(model.graph.quality(&ranks, 3).cut, 3);
        assert!(model.graph.quality(&placement, 12).imbalance < 1.05);
    }
}

#[test]
fn a_large_ring_is_cut_into_arcs() {
    let profile = ring(&vec![10; 120_000], |_| 1);
    let Quality { cut, imbalance, .. } = quality(&profile, ObjectActivity, 3);
    assert!(cut <= 6 && imbalance < 1.02, "{cut}, {imbalance}");
}

#[test]
fn weights_beyond_32_bits_keep_their_proportions() {
    let profile = ring(&[1 << 55; 100], |from| if from % 50 == 20 { 1 << 40 } else { 1 << 56 });
    assert_eq!(
        quality(&profile, ObjectActivity, 2),
        Quality { cut: 2 << 40, imbalance: 1.0, lookahead: 1.0 }
    );
    let weighted = Weighted::new(&Graph::new(&profile, 1.0)).unwrap();
    for weights in [weighted.link_weights, weighted.vertex_weights] {
        assert!(weights.iter().map(|&weight| i64::from(weight)).sum::<i64>() <= 1 << 30);
    }
}

#[test]
fn a_giant_gets_a_part_and_the_rest_share_the_others() {
    let loads = Vec::from_iter((0..301).map(|id| if id == 7 { 1 << 50 } else { 10 }));
    let profile = ring(&loads, |_| 1);
    let model = ScalingModel::new(&profile, UNIT);
    let mut loads = model.graph.part_loads(&model.place(&Request::new(ObjectActivity, 4)).unwrap(), 4);
    loads.sort_by(f64::total_cmp);
    assert!(loads[2] <= 1030.0 && loads[3] == (1_u64 << 50) as f64, "{loads:?}");
}

#[test]
fn no_part_is_ever_empty_and_a_placement_is_repeatable() {
    let mut rng = Clcg4::stream(0);
    for round in 0..150 {
        let size: u32 = rng.integer(1, 60);
        let load = |rng: &mut Clcg4| match round % 4 {
            0 => 0,
            1 => rng.integer(0, 1),
            2 => rng.integer(50, 100),
            _ => 1 << rng.integer(0, 50),
        };
        let loads = Vec::from_iter((0..size).map(|_| load(&mut rng)));
        let channels = Vec::from_iter((0..rng.integer(0, 2) * size).map(|_| {
            let delay = [0.0, 0.5, 1.0, f64::INFINITY][rng.integer(0, 3)];
            (rng.integer(0, size - 1), rng.integer(0, size - 1), load(&mut rng), delay)
        }));
        let profile = profile(&loads, channels);
        let model = ScalingModel::new(&profile, Costs::TYPICAL);
        let ranks = rng.integer(1, size.min(3) as usize);
        let parts = ranks * rng.integer(1, size as usize / ranks);
        for (strategy, ..) in Strategy::ALL {
            let request = Request { ranks, ..Request::new(strategy, parts) };
            let mut placement = model.place(&request).unwrap();
            assert_eq!((placement.len(), &placement), (size as usize, &model.place(&request).unwrap()));
            placement.sort_unstable();
            placement.dedup();
            assert!(placement.into_iter().eq(0..parts as u32), "round {round}: {request:?}");
        }
    }
}

#[test]
fn the_graph_is_written_as_metis_reads_it() {
    let profile = profile(&[1, 1, 2, 0], [(0, 1, 3, 1.0), (1, 0, 4, 1.0), (2, 1, 5, 1.0)]);
    let text = ObjectActivity.export(&Graph::new(&profile, 1.0)).unwrap();
    assert_eq!(text, "4 2 011\n134217728 2 7\n134217728 1 7 3 5\n268435456 2 5\n1\n");
}
