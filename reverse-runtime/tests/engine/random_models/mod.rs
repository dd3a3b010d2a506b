//! Random order-sensitive models on the engine, against the simplest loop that could run them.

mod node;
mod reference;

use crate::scratch::own_file;
use crate::script::Transcript;
use node::{Message, Model, Node, Salt};
use reference::reference;
use reverse_runtime::testing::disturb;
use reverse_runtime::{Clcg4, Ending, Error, Mode, Outcome, Placement, Shared, Simulation, Statistics};

/// The program looks at all states, changes one and the global data, and sends an event.
#[derive(Clone, Copy, Debug)]
struct Pause {
    time: f64,
    process: usize,
    delay: f64,
    /// Whether it then saves the run, and goes on with other settings.
    saves: bool,
}

/// All that must be the same in every mode.
#[derive(Debug, Default, PartialEq)]
struct Results {
    /// The time and the hashes of all processes, in each pause and at the end.
    sights: Vec<(f64, Vec<u64>)>,
    ending: Option<Ending>,
    events: u64,
    lost_delays: u64,
    output: String,
}

type Pick<'a> = &'a mut dyn FnMut(usize) -> usize;
type Setup = Simulation<'static, Node>;

fn random_model(pick: Pick<'_>, ranks: usize) -> Model {
    let mut model = Model {
        processes: [1, 2, 5, 12, 30][pick(5)],
        streams: 1 + pick(3),
        end: [10.0, 40.0, f64::INFINITY][pick(3)],
        lookahead: [0.0, 0.0, 0.25, 1.0][pick(4)],
        step: [1.0, 0.1, 0.0][pick(3)],
        generations: 10 + pick(if ranks > 1 { 6 } else { 20 }) as u32,
        has_timers: pick(3) > 0,
        stops_in: (pick(3) == 0).then(|| pick(12) as u32),
        counts_ticks: pick(4) == 0,
        has_fair_ties: pick(6) == 0,
    };
    (model.end, model.lookahead) = (model.on_clock(model.end), model.on_clock(model.lookahead));
    model
}

fn simulation(model: Model, seed: u64) -> Setup {
    let shared = Shared::new(model);
    let node = move |_| Node { model: shared.clone(), hash: 0, timers: Default::default() };
    let mut simulation =
        Simulation::new(model.processes, node).seed(seed).streams(model.streams).global(Salt(0));
    if model.counts_ticks {
        simulation = simulation.integer_time();
    }
    if model.has_fair_ties {
        simulation = simulation.fair_ties();
    }
    simulation.end(model.end).lookahead(model.lookahead).distributable()
}

fn with_random_settings(simulation: Setup, pick: Pick<'_>, ranks: usize) -> Setup {
    let parallel = [Mode::Optimistic, Mode::Conservative, Mode::Quanta, Mode::NullMessage];
    let single = [Mode::Sequential, Mode::Check, Mode::Debug][pick(3)];
    let modes = [parallel[0], parallel[0], parallel[0], parallel[1 + pick(3)], single];
    let scattered = Placement::custom(|process, partitions| (process * process / 3) % partitions);
    let mut simulation = simulation
        .mode(modes[pick(if ranks > 1 { 4 } else { 5 })])
        .threads([1, 2, 3, 8][pick(if ranks > 1 { 3 } else { 4 })])
        .partitions_per_thread(1 + pick(3))
        .placement([Placement::linear(), Placement::round_robin(), scattered][pick(3)].clone())
        .gvt_interval([1, 1, 5][pick(3)])
        .max_optimism([f64::INFINITY, f64::INFINITY, 1.0, 0.0][pick(4)])
        .sequential_fallback(pick(2) == 0);
    if pick(2) == 0 {
        simulation = simulation.batch([1, 7, 500][pick(3)]);
    }
    if pick(5) > 0 { disturb(simulation, pick(1 << 20) as u64) } else { simulation }
}

/// Runs a model with its pauses. `setup` gives the simulation anew after each checkpoint.
fn drive(setup: &mut dyn FnMut() -> Setup, pauses: &[Pause]) -> Result<(Results, Outcome<Node>), Error> {
    let (output, mut sights) = (Transcript::default(), Vec::new());
    let mut setup = || setup().output(output.clone());
    let outcome = if pauses.is_empty() {
        setup().run()?
    } else {
        let mut run = setup().start()?;
        for &Pause { time, process, delay, saves } in pauses {
            run.until(time)?;
            sights.push((run.now(), run.gather(|node| node.hash)?));
            if run.is_here(process) {
                run.state_mut(process).hash ^= 1;
            }
            run.global_mut::<Salt>().0 += 1;
            run.send(process, delay, Message::default())?;
            if saves {
                // This gives all ranks one name.
                let path = run.gather(|_| own_file("random-checkpoint"))?.remove(0);
                run.save(&path)?;
                run = setup().resume(&path)?;
                if run.rank() == 0 {
                    std::fs::remove_file(path).unwrap();
                }
            }
        }
        run.finish()?
    };
    sights.push((outcome.time, outcome.gather(|node| node.hash)?));
    let Statistics { committed_events: events, lost_delays, .. } = outcome.statistics;
    Ok((
        Results { sights, ending: Some(outcome.ending), events, lost_delays, output: output.text() },
        outcome,
    ))
}

/// Runs one random model with random settings, and holds it against the reference.
pub fn agrees(seed: u64, ranks: usize) -> Statistics {
    run_case(seed, ranks).1.statistics
}

fn run_case(seed: u64, ranks: usize) -> (Model, Outcome<Node>) {
    let mut rng = Clcg4::seeded(seed, u32::MAX.into());
    let pick = &mut |ways: usize| rng.integer(0, ways - 1);
    let (model, mut time) = (random_model(pick, ranks), 0.0);
    let pauses = Vec::from_iter((0..[0, 0, 1, 2, 5][pick(5)]).map(|_| {
        time += model.on_clock([0.0, 0.25, 1.0, 1.37, 3.0][pick(5)]);
        let delay = model.on_clock([0.0, 1.0, 0.5][pick(3)]);
        Pause { time, process: pick(model.processes), delay, saves: pick(3) == 0 }
    }));

    let mut case = format!("seed {seed}: {model:?} {pauses:?}");
    let setup = &mut || {
        let simulation = with_random_settings(simulation(model, seed), pick, ranks);
        case += &format!(" {simulation:?}");
        simulation
    };
    let (found, outcome) = drive(setup, &pauses).unwrap_or_else(|error| panic!("{case}: {error}"));
    let unsaved = Vec::from_iter(pauses.iter().map(|&pause| Pause { saves: false, ..pause }));
    let (sequential, unbroken) = drive(&mut || simulation(model, seed).alone(), &unsaved).unwrap();
    // The reference does not know the order of fair ties.
    let mut expected = if model.has_fair_ties { sequential } else { reference(model, seed, &pauses) };
    if outcome.rank > 0 {
        expected.output.clear();
    }
    assert!(found == expected, "{case}\nfound {found:?}\nexpected {expected:?}");
    assert_eq!((outcome.ranks, outcome.digest()), (ranks, unbroken.digest()), "{case}");
    (model, outcome)
}

fn soak(seeds: std::ops::Range<u64>) {
    let mut runs = Vec::from_iter(seeds.map(|seed| run_case(seed, 1)));
    // Only Time Warp's own rollbacks count towards the coverage.
    runs.retain(|(_, outcome)| !matches!(outcome.mode, Mode::Check | Mode::Debug));
    let runs_with =
        |count: fn(&Statistics) -> u64| runs.iter().filter(|(_, run)| count(&run.statistics) > 0).count();
    assert!(runs_with(|run| run.rolled_back_events) > runs.len() / 8);
    assert!(runs_with(|run| run.anti_messages) > runs.len() / 8);
    assert!(runs_with(|run| run.handovers) > 0);
    assert!(runs_with(|run| run.null_messages) > 0);
    assert!(runs_with(|run| run.sequential_stretches) > 0);

    runs.retain(|(_, outcome)| outcome.statistics.rolled_back_events > 0);
    let any =
        |has: fn(&Model, &Outcome<Node>) -> bool| runs.iter().any(|(model, outcome)| has(model, outcome));
    assert!(
        any(|model, _| model.has_timers)
            && any(|model, _| model.counts_ticks)
            && any(|model, _| model.has_fair_ties)
    );
    assert!(any(|_, run| run.ending == Ending::Stopped) && any(|_, run| run.ending == Ending::NoEvents));
    assert!(any(|_, run| run.statistics.resumed_events > 0) && any(|_, run| run.statistics.lost_delays > 0));
}

#[test]
fn every_protocol_agrees_with_the_reference() {
    soak(0..150);
}

#[test]
#[ignore = "5,000 runs: run with --release"]
fn soak_of_protocols_threads_and_stalls() {
    soak(150..5150);
}
