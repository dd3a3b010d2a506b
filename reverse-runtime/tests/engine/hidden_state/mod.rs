//! The check mode finds what undo does not restore, where only a helper without the attribute reads it. It passes
//! right models that look much the same.

use crate::script::run_with_output;
use reverse_runtime::{Context, ErrorKind, Mode, Process, Simulation, reversible};

/// A process that handles the event n at time n.
macro_rules! ticking {
    ($name:ty, fn handle $parameters:tt $body:tt) => {
        #[reversible]
        impl Process for $name {
            type Event = u32;

            fn start(&mut self, ctx: &mut Context<u32>) {
                (1..=EVENTS).for_each(|tick| ctx.send(ctx.id(), tick.into(), tick));
            }

            fn handle $parameters $body
        }
    };
}

mod finds;
mod passes;
mod windows;

/// Too many for a rollback from the last to each.
const EVENTS: u32 = 600;

fn alone<P: Process + Default>() -> Simulation<'static, P> {
    Simulation::new(1, |_| P::default())
}

/// The time and the field of the difference that the check mode finds.
#[track_caller]
fn found<P: Process>(model: Simulation<'_, P>) -> (f64, String) {
    let error = run_with_output(model.mode(Mode::Check)).0.expect_err("the check found nothing");
    let ErrorKind::Mismatch { field, .. } = error.kind() else { panic!("{error}") };
    (error.time().unwrap(), field.clone())
}

#[track_caller]
fn assert_passes<'a, P: Process>(model: impl Fn() -> Simulation<'a, P>) {
    let (sequential, expected_output) = run_with_output(model());
    let (checked, output) = run_with_output(model().mode(Mode::Check));
    let (sequential, checked) = (sequential.unwrap(), checked.unwrap());
    assert_eq!((checked.digest(), output), (sequential.digest(), expected_output));
    assert_eq!(checked.statistics.committed_events, sequential.statistics.committed_events);
    assert!(checked.statistics.rolled_back_events > checked.statistics.committed_events);
}

/// Keeps what a function gives for each event.
#[derive(Debug)]
struct Asker {
    helper: fn(u32) -> u32,
    answer: u32,
}

impl Asker {
    fn ask(&self, tick: u32) -> u32 {
        (self.helper)(tick)
    }
}

ticking!(
    Asker,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        self.answer = self.ask(*tick);
    }
);

fn asking(helper: fn(u32) -> u32) -> Simulation<'static, Asker> {
    Simulation::new(1, move |_| Asker { helper, answer: 0 })
}
