//! Where windows end, and what they note.

use super::{asking, assert_passes, found};
use crate::script::{run_with_output, script};
use reverse_runtime::{Context, ErrorKind, Mode, Process, Simulation, Tape, Timer};
use std::fmt::{self, Debug};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

#[test]
fn goes_on_from_window_to_window() {
    const SHORT_WINDOWS: usize = 200_000;
    assert_passes(|| {
        let model = script(8, |count: &mut usize, _: Option<&()>, ctx| {
            *count += 1;
            let delay = ctx.rng().exponential(1.0);
            ctx.send((ctx.id() + *count) % 8, delay, ());
        });
        model.end(100.0).memory_limit(SHORT_WINDOWS)
    });

    static GREATEST: AtomicU32 = AtomicU32::new(0);
    let model = asking(|tick| if tick > 500 { GREATEST.fetch_max(tick, Relaxed).max(tick) } else { 0 });
    assert_eq!(found(model.memory_limit(SHORT_WINDOWS)), (501.0, "state.answer".into()));
}

#[test]
fn a_window_ends_before_copies_that_debug_hides_fill_the_memory() {
    #[derive(Clone)]
    struct Hidden(Arc<()>, #[expect(dead_code, reason = "it only takes room")] Vec<u8>);

    impl Default for Hidden {
        fn default() -> Self {
            Self(Arc::new(()), vec![1; 1 << 20])
        }
    }

    impl Debug for Hidden {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("Hidden")
        }
    }

    static MOST_COPIES: AtomicU32 = AtomicU32::new(0);
    let model = script(1, |state: &mut Hidden, _: Option<&()>, ctx| {
        MOST_COPIES.fetch_max(Arc::strong_count(&state.0) as u32, Relaxed);
        ctx.send(0, 1.0, ());
    });
    model.end(400.0).memory_limit(40 << 20).mode(Mode::Check).run().unwrap();
    assert!(!cfg!(target_os = "linux") || (2..300).contains(&MOST_COPIES.load(Relaxed)), "{MOST_COPIES:?}");
}

#[test]
fn an_inverse_that_panics_ends_the_run() {
    #[derive(Debug, Default)]
    struct Brittle;

    impl Process for Brittle {
        type Event = ();

        fn start(&mut self, ctx: &mut Context<()>) {
            ctx.send(ctx.id(), 1.0 + ctx.id() as f64, ());
        }

        fn handle(&mut self, (): &(), _: &mut Context<()>) {}

        fn handle_forward(&mut self, (): &(), ctx: &mut Context<()>, tape: &mut Tape) {
            tape.push_bit(ctx.id() == 1);
        }

        fn handle_reverse(&mut self, (): &(), tape: &mut Tape) {
            assert!(!tape.pop_bit());
        }
    }

    for mode in [Mode::Check, Mode::Debug] {
        let error = Simulation::new(3, |_| Brittle).mode(mode).run().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Panic { .. }) && error.process() == Some(1), "{error}");
    }
}

#[test]
fn timers_and_stops_count_as_effects() {
    type Use = fn(bool, Timer, &mut Context<bool>);
    let uses: [(Use, &str); 4] = [
        (|is_new, _, ctx| _ = ctx.schedule(0.5, is_new), "timers[0].event"),
        (|is_new, _, ctx| _ = ctx.schedule(if is_new { 0.25 } else { 0.5 }, true), "timers[0].time"),
        (|is_new, timer, ctx| ctx.cancel(if is_new { timer } else { Timer::default() }), "timers[0]"),
        (
            |is_new, _, ctx| {
                if is_new {
                    ctx.stop()
                }
            },
            "timers[0]",
        ),
    ];
    for (act, field) in uses {
        let model = |varies: bool| {
            let is_seen = AtomicBool::new(false);
            script(1, move |timer: &mut Timer, event: Option<&bool>, ctx| match event {
                None => (*timer, _) = (ctx.schedule(5.0, false), ctx.schedule(1.0, false)),
                Some(_) if ctx.now() == 1.0 => act(!varies || !is_seen.swap(true, Relaxed), *timer, ctx),
                Some(_) => ctx.output(ctx.now()),
            })
        };
        assert_eq!(found(model(true)), (1.0, field.into()));
        let [checked, sequential] =
            [Mode::Check, Mode::Sequential].map(|mode| run_with_output(model(false).mode(mode)));
        assert!(checked.0.unwrap().statistics.rolled_back_events > 0);
        assert_eq!(checked.1, sequential.1);
    }
}
