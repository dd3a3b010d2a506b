//! What a model implements, and what its handlers see of the engine.

mod context;
mod detached;
mod probe;
mod process;
mod stopwatch;

pub use context::Context;
pub(crate) use probe::{Offence, Probe, Reading, Trace};
pub use process::{Process, forward_by_copy};
