//! Holding every mode against the sequential one.

use crate::inspect;
use crate::{Context, Mode, Outcome, Placement, Process, Simulation, Tape};
use std::fmt;

/// Asserts that a model gives one result in every mode, and returns the sequential outcome.
///
/// It runs `model()` sequentially, under [`Mode::Check`] and [`Mode::Debug`], and optimistically with
/// several thread counts and placements, some of them [disturbed](disturb). If the model declares a
/// lookahead, it runs the conservative modes too, with the model's own placement. Final states,
/// generators, event counts and output must all agree. If the model is
/// [`distributable`](Simulation::distributable), every event from one process to another must also come back from
/// serde as it was. That is up to eleven runs, so keep the model small.
///
/// ```
/// # use reverse_runtime::{Context, Process, Simulation, undo_by_copy};
/// # #[derive(Clone, Debug)] struct Airport;
/// # impl Airport { fn new(_: usize) -> Self { Self } }
/// # impl Process for Airport { type Event = (); fn handle(&mut self, _: &(), _: &mut Context<()>) {} undo_by_copy!(); }
/// reverse_runtime::testing::assert_modes_agree(|| Simulation::new(16, Airport::new).end(100.0));
/// ```
///
/// # Panics
/// If a run fails or differs. The message names the mode, the process and the field.
#[track_caller]
pub fn assert_modes_agree<'a, P: Process>(model: impl Fn() -> Simulation<'a, P>) -> Outcome<P> {
    // A placement from a file is for one number of threads.
    let listed = model().plan.settings.placement.partitions();
    let optimistic = |threads| {
        let simulation = model().mode(Mode::Optimistic).threads(threads);
        if listed.is_some() { simulation.placement(Placement::linear()) } else { simulation }
    };
    let mut runs = vec![
        ("check".to_owned(), model().mode(Mode::Check)),
        ("debug".to_owned(), model().mode(Mode::Debug)),
        ("optimistic on 1 thread".to_owned(), optimistic(1)),
        ("optimistic on 2 threads".to_owned(), optimistic(2)),
        (
            "optimistic on 3 disturbed threads".to_owned(),
            disturb(optimistic(3), 1).sequential_fallback(false),
        ),
        (
            "optimistic on 8 disturbed threads, round-robin".to_owned(),
            disturb(optimistic(8), 2).placement(Placement::round_robin()),
        ),
    ];
    if model().plan.settings.lookahead > 0.0 {
        for mode in [Mode::Conservative, Mode::Quanta, Mode::NullMessage] {
            let threads = listed
                .map_or(3, |partitions| partitions / model().plan.settings.partitions_per_thread.max(1));
            let simulation = disturb(model().mode(mode).threads(threads), 3);
            runs.push((format!("{mode} on {threads} disturbed threads"), simulation));
        }
    }

    let (expected, expected_output) = run("sequential", model().mode(Mode::Sequential));
    if let Some(simulation) = reading_back(model()) {
        run("on several ranks", simulation.mode(Mode::Sequential));
    }
    for (name, simulation) in runs {
        let (found, output) = run(&name, simulation);
        let pairs = expected.states.iter().zip(&found.states).enumerate();
        for (process, (expected_state, found_state)) in pairs {
            let streams = [&expected, &found].map(|outcome| format!("{:?}", outcome.streams_of(process)));
            let difference =
                inspect::difference("state", &format!("{expected_state:?}"), &format!("{found_state:?}"))
                    .or_else(|| inspect::difference("streams", &streams[0], &streams[1]));
            if let Some(inspect::Difference { field, expected, found }) = difference {
                panic!(
                    "{name}: process {process} ends with `{field}` as {found}, but sequentially as {expected}"
                );
            }
        }
        let events = [&found, &expected].map(|outcome| outcome.statistics.committed_events);
        assert!(
            events[0] == events[1],
            "{name}: {} events commit, but sequentially {}",
            events[0],
            events[1]
        );
        if output != expected_output {
            let same = output.lines().zip(expected_output.lines()).take_while(|(a, b)| a == b).count();
            let [found, expected] =
                [&output, &expected_output].map(|text| text.lines().nth(same).unwrap_or_default());
            panic!("{name}: line {} of the output is {found:?}, but sequentially {expected:?}", same + 1);
        }
    }
    expected
}

#[track_caller]
fn run<P: Process>(name: &str, simulation: Simulation<'_, P>) -> (Outcome<P>, String) {
    let mut output = Vec::new();
    match simulation.output(&mut output).run() {
        Ok(outcome) => (outcome, String::from_utf8_lossy(&output).into_owned()),
        Err(error) => panic!("{name}: {error}"),
    }
}

/// The same model, but failing at the first event that would not reach another rank as it is.
fn reading_back<'a: 'b, 'b, P: Process + 'b>(
    model: Simulation<'a, P>,
) -> Option<Simulation<'b, Receiver<P>>> {
    let read_back = model.read_back()?;
    let build = model.plan.build;
    let mut simulation = Simulation::new(0, move |id| Receiver { state: build(id), read_back });
    (simulation.plan.settings, simulation.plan.globals) = (model.plan.settings, model.plan.globals);
    Some(simulation.alone())
}

/// A process that tests the events from others. It runs only sequentially.
struct Receiver<P: Process> {
    state: P,
    read_back: fn(&P::Event) -> Result<(), String>,
}

impl<P: Process> Process for Receiver<P> {
    type Event = P::Event;

    fn handle(&mut self, event: &P::Event, ctx: &mut Context<P::Event>) {
        if ctx.sender() != ctx.id()
            && let Err(problem) = (self.read_back)(event)
        {
            panic!("the event from process {} cannot travel: {problem}", ctx.sender());
        }
        self.state.handle(event, ctx);
    }

    fn handle_forward(&mut self, event: &P::Event, ctx: &mut Context<P::Event>, tape: &mut Tape) {
        self.state.handle_forward(event, ctx, tape);
    }

    fn handle_reverse(&mut self, event: &P::Event, tape: &mut Tape) {
        self.state.handle_reverse(event, tape);
    }

    fn start(&mut self, ctx: &mut Context<P::Event>) {
        self.state.start(ctx);
    }
}

impl<P: Process> fmt::Debug for Receiver<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.fmt(f)
    }
}

/// Makes a parallel run as awkward as it can legally be, so that stragglers and rollbacks are common.
///
/// Messages between partitions are held back at random, all threads run however few the cores, and
/// threads stall, hand their partitions over, and fall back to sequential at random. The result must
/// not change.
pub fn disturb<P>(mut simulation: Simulation<'_, P>, seed: u64) -> Simulation<'_, P> {
    simulation.plan.settings.disturbance = Some(seed);
    simulation
}
