//! A process whose behaviour is a closure, so that a test can state its model in a few lines.

use reverse_runtime::testing::disturb;
use reverse_runtime::{Context, Error, Mode, Outcome, Process, Simulation, undo_by_copy};
use std::fmt::{self, Debug};
use std::io;
use std::sync::{Arc, Mutex};

/// Gets the state, the event or `None` at the start, and the context.
pub type Handler<S, E> = dyn Fn(&mut S, Option<&E>, &mut Context<E>) + Send + Sync;

pub struct Scripted<S, E>(pub S, pub Arc<Handler<S, E>>);

impl<S: Clone, E> Clone for Scripted<S, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

impl<S: Debug, E> Debug for Scripted<S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub trait Value: Clone + Debug + Send + 'static {}
impl<T: Clone + Debug + Send + 'static> Value for T {}

impl<S: Value, E: Value> Process for Scripted<S, E> {
    type Event = E;

    fn start(&mut self, ctx: &mut Context<E>) {
        self.1(&mut self.0, None, ctx);
    }

    fn handle(&mut self, event: &E, ctx: &mut Context<E>) {
        self.1(&mut self.0, Some(event), ctx);
    }

    undo_by_copy!();
}

pub fn script<S: Value + Default, E: Value>(
    processes: usize,
    handler: impl Fn(&mut S, Option<&E>, &mut Context<E>) + Send + Sync + 'static,
) -> Simulation<'static, Scripted<S, E>> {
    let handler: Arc<Handler<S, E>> = Arc::new(handler);
    Simulation::new(processes, move |_| Scripted(S::default(), handler.clone()))
}

/// Two partitions that take turns on one thread, the first one first, with slow mail. So the first
/// runs ahead before anything from the second reaches it, whatever the machine.
pub fn with_stragglers<P: Process>(simulation: Simulation<'_, P>) -> Simulation<'_, P> {
    disturb(simulation.mode(Mode::Optimistic).threads(1).partitions_per_thread(2).batch(16), 7)
}

pub const MODES: [Mode; 7] = [
    Mode::Sequential,
    Mode::Check,
    Mode::Debug,
    Mode::Optimistic,
    Mode::Conservative,
    Mode::Quanta,
    Mode::NullMessage,
];

pub fn run_with_output<P: Process>(simulation: Simulation<'_, P>) -> (Result<Outcome<P>, Error>, String) {
    let mut output = Vec::new();
    let result = simulation.output(&mut output).run();
    (result, String::from_utf8(output).unwrap())
}

/// Output that can be read while a run lasts, and that several runs can share.
#[derive(Clone, Default)]
pub struct Transcript(Arc<Mutex<Vec<u8>>>);

impl Transcript {
    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl io::Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The most memory that this thread holds during `work`, beyond what it held before.
pub fn peak_memory_of<T>(work: impl FnOnce() -> T) -> (T, isize) {
    crate::ranks::scale::HELD.set((0, 0));
    (work(), crate::ranks::scale::HELD.get().1)
}
