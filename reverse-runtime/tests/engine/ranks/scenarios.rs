//! What every rank does in a test, given the number of ranks.

use crate::random_models::agrees;
use crate::script::{Scripted, run_with_output, script};
use reverse_runtime::{Context, ErrorKind, Mode, Placement, Process, Simulation, Statistics, Tape};
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub use crate::checkpoints::a_checkpoint_moves_between_one_rank_and_several;
pub use crate::placement::ranks_take_consecutive_parts_of_a_file;
pub use crate::profile::every_mode_gives_the_profile_that_the_model_computes;
pub use crate::stats::{
    samples_grow_to_the_statistics_of_the_run, the_sender_of_stragglers_is_named_even_if_the_run_fails,
};
pub use crate::stopping::a_limit_on_wall_time_leaves_the_states_of_one_instant;

const PARALLEL: [Mode; 4] = [Mode::Optimistic, Mode::Conservative, Mode::Quanta, Mode::NullMessage];

/// Each process counts its events, says so, and passes them on.
pub fn ring(processes: usize) -> Simulation<'static, Scripted<usize, ()>> {
    let model = script(processes, |count: &mut usize, _: Option<&()>, ctx| {
        *count += ctx.id();
        ctx.output(*count);
        ctx.send((ctx.id() + 1) % ctx.processes(), 1.0, ());
    });
    model.end(10.0).distributable()
}

fn own_rank() -> usize {
    ring(0).run().unwrap().rank
}

pub fn random_models_agree_with_the_reference(ranks: usize) {
    let runs: Vec<_> = (0..12).map(|seed| agrees(100 * ranks as u64 + seed, ranks)).collect();
    let total = |count: fn(&Statistics) -> u64| runs.iter().map(count).sum::<u64>();
    assert_eq!(total(|run| run.rank_anti_messages) > 0, ranks > 1);
}

pub fn a_rank_builds_only_its_own_processes(ranks: usize) {
    // With one process, the other ranks have none.
    for (processes, placement) in
        [(48, Placement::linear()), (48, Placement::round_robin()), (1, Placement::linear())]
    {
        let behaviour = run_with_output(ring(1).alone()).0.unwrap().states.remove(0);
        let built = AtomicUsize::new(0);
        let build = |_| {
            built.fetch_add(1, Relaxed);
            behaviour.clone()
        };
        let model = Simulation::new(processes, build).end(10.0).placement(placement).threads(2);
        let outcome = run_with_output(model.distributable()).0.unwrap();
        let share = processes / ranks + usize::from(outcome.rank < processes % ranks);
        assert_eq!(
            (built.load(Relaxed), outcome.states.len(), outcome.processes()),
            (share, share, processes)
        );

        let counts = Vec::from_iter((0..processes).map(|id| 10 * id));
        assert!(outcome.numbered_states().all(|(id, state)| state.0 == counts[id]));
        assert_eq!(outcome.gather(|state| state.0).unwrap(), counts);
        assert_eq!(outcome.reduce(|state| state.0, |a, b| a + b).unwrap(), Some(counts.iter().sum()));
        assert_eq!(outcome.digest(), run_with_output(ring(processes).alone()).0.unwrap().digest());
    }
}

pub fn megabyte_events_arrive_whole(ranks: usize) {
    let model = || {
        let model = script(4, |intact: &mut usize, event: Option<&String>, ctx| {
            let text = |sender: usize| format!("{sender:08}").repeat(150_001 * (1 + sender));
            *intact += usize::from(event == Some(&text(ctx.sender())));
            ctx.send((ctx.id() + 1) % 4, 1.0, text(ctx.id()));
        });
        model.end(4.0).lookahead(1.0).distributable()
    };
    for mode in [Mode::Optimistic, Mode::NullMessage] {
        let outcome = model().mode(mode).threads(2).run().unwrap();
        assert_eq!(outcome.gather(|state| state.0).unwrap(), [3; 4]);
        assert_eq!(outcome.statistics.rank_messages > 12, ranks > 1);
    }
}

pub fn every_rank_gets_the_first_failure_of_a_sequential_run(_: usize) {
    for (mode, bad_send) in PARALLEL.into_iter().zip([false, true, false, true]) {
        let model = || {
            let model = script(8, move |(): &mut (), _: Option<&()>, ctx| {
                let place = (ctx.id(), ctx.now());
                writeln!(ctx, "{place:?}");
                let fails = [(7, 5.0), (0, 6.0)].contains(&place);
                assert!(!fails || bad_send, "at {place:?}");
                ctx.send((ctx.id() + 3) % 8, if fails { -1.0 } else { 1.0 }, ());
            });
            model.lookahead(1.0).distributable()
        };
        let (expected, expected_output) = run_with_output(model().alone());
        let (result, output) = run_with_output(model().mode(mode).threads(2));
        let (error, expected) = (result.unwrap_err(), expected.unwrap_err());
        assert_eq!((error.process(), error.to_string()), (Some(7), expected.to_string()));
        assert_eq!(std::mem::discriminant(error.kind()), std::mem::discriminant(expected.kind()));
        assert_eq!(output, if own_rank() == 0 { expected_output } else { String::new() });
    }
}

/// Two of these send each other stragglers, and cannot go back.
#[derive(Debug)]
struct Irreversible;

impl Process for Irreversible {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        ctx.send(ctx.id(), 1.0, ());
    }

    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        if ctx.sender() == ctx.id() {
            ctx.send(ctx.id(), 1.0, ());
            ctx.send(1 - ctx.id(), 0.5, ());
        }
    }

    fn handle_forward(&mut self, event: &(), ctx: &mut Context<()>, _: &mut Tape) {
        self.handle(event, ctx);
    }

    fn handle_reverse(&mut self, _: &(), _: &mut Tape) {
        panic!("no way back");
    }
}

pub fn a_broken_inverse_or_output_stops_every_rank(_: usize) {
    let model =
        Simulation::new(2, |_| Irreversible).mode(Mode::Optimistic).threads(1).partitions_per_thread(2);
    let error = model.end(1e5).batch(16).distributable().run().unwrap_err();
    assert!(error.to_string().contains("no way back"), "{error}");

    let error = ring(4).end(f64::INFINITY).output(&mut [0; 100][..]).run().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Output(_)), "{error}");
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Awkward {
    Untagged(Untagged),
    #[serde(skip)]
    Skipped,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Number(u8),
}

pub fn an_event_that_cannot_travel_is_named(ranks: usize) {
    for (event, verb) in
        [(Awkward::Skipped, "serialised"), (Awkward::Untagged(Untagged::Number(1)), "deserialised")]
    {
        let model = script(2, move |(): &mut (), _: Option<&Awkward>, ctx| {
            ctx.send(if ctx.now() == 3.0 { 0 } else { ctx.id() }, 1.0, event.clone());
        });
        let error = model.end(100.0).distributable().run().err().map(|error| error.to_string());
        let expected = format!("the event from process 1 to process 0 for time 4 cannot be {verb}: ");
        assert_eq!(error.as_ref().is_some_and(|error| error.starts_with(&expected)), ranks > 1, "{error:?}");
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Order {
    Note(#[serde(skip)] u8),
    #[serde(skip)]
    Local,
    Deposit(u64),
    Withdraw(u64),
}

/// Two processes send each other empty notes, and themselves what cannot travel. At time 20, one sends `order`.
pub fn sending(order: Order) -> Simulation<'static, Scripted<(), Order>> {
    let model = script(2, move |(): &mut (), event: Option<&Order>, ctx| {
        if matches!(event, None | Some(Order::Local)) {
            let is_due = (ctx.id(), ctx.now()) == (1, 20.0);
            ctx.send(1 - ctx.id(), 1.0, if is_due { order.clone() } else { Order::Note(0) });
            ctx.send(ctx.id(), 1.0, Order::Local);
        }
    });
    model.end(30.0).distributable()
}

pub fn no_event_or_result_arrives_as_another(ranks: usize) {
    for order in [Order::Deposit(5), Order::Withdraw(5), Order::Note(1)] {
        let error = sending(order).run().err().map(|error| error.to_string());
        let is_named =
            |error: &String| error.contains("to process 0 for time 21") && error.contains("`skip`");
        assert_eq!(error.as_ref().is_some_and(is_named), ranks > 1, "{error:?}");
    }
    let outcome = sending(Order::Note(0)).run().unwrap();
    if ranks == 2 {
        assert!(outcome.gather(|_| Order::Deposit(5)).unwrap_err().to_string().contains("another value"));
        assert!(outcome.reduce(|_| Order::Deposit(5), |a, _| a).is_err());
    }
}

pub fn ranks_with_different_settings_do_not_start(ranks: usize) {
    let is_last = usize::from(own_rank() == ranks - 1);
    let cases = [
        (ring(4).seed(is_last as u64), "different seeds: 0 on rank 0, but 1 on rank"),
        (ring(4 + is_last), "different numbers of processes: 4 on rank 0, but 5"),
        (ring(4).placement(Placement::custom(move |_, _| is_last)), "different placements"),
        (ring(4).batch(1 - is_last), "the batch size must be at least 1"),
        (ring(4).mode(Mode::Check), "the check mode runs on one rank"),
    ];
    for (model, expected) in cases.into_iter().filter(|_| ranks > 1) {
        let error = model.run().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

pub fn a_file_that_rank_0_cannot_write_stops_every_rank(_: usize) {
    let error = ring(4).profile(env!("CARGO_TARGET_TMPDIR")).run().unwrap_err();
    assert!(error.to_string().starts_with("cannot write the profile to "), "{error}");

    let folder = crate::scratch::own_file("vanishing");
    std::fs::create_dir_all(&folder).unwrap();
    let path = folder.join("profile");
    let model = script(4, move |(): &mut (), _: Option<&()>, _| drop(std::fs::remove_dir(&folder)));
    let error = model.profile(path).distributable().run().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Output(_)), "{error}");
}

pub fn a_model_that_cannot_fit_ends_every_rank(_: usize) {
    let explosion = script(4, |(): &mut (), _: Option<&()>, ctx| (0..4).for_each(|_| ctx.send(3, 1.0, ())));
    let error = explosion.memory_limit(500_000).distributable().run().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::OutOfMemory { limit: Some(500_000), .. }), "{error}");
}

pub fn ranks_that_pause_at_different_times_are_told(ranks: usize) {
    let mut run = ring(4).output(std::io::sink()).start().unwrap();
    let error = run.until(1.0 + run.rank() as f64).err().map(|error| error.to_string());
    assert_eq!(error.as_deref(), (ranks > 1).then_some("the ranks were told to run until different times"));
}
