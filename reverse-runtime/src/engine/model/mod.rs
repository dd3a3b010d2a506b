//! What a model implements, and what its handlers see of the engine.

mod context;
mod detached;
mod journal;
mod probe;
mod process;
mod send;
mod shared;
mod stopwatch;
mod timers;

pub use context::Context;
pub(crate) use context::Global;
pub(crate) use journal::Undo;
pub(crate) use probe::{Offence, Probe, Reading, Trace};
pub use process::{Process, forward_by_copy};
pub use shared::Shared;
pub(crate) use shared::Tables;
pub use timers::Timer;
pub(crate) use timers::{Alarm, Timers};
