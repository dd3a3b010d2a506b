//! The simulation engine. Each module imports only those before it in this list; the book's page on the engine
//! has a map.
//!
//! `base`, `config`, `model`, `exchange`, `partition`, `recording`, `ranks`, `outcome`, `run`, `simulation`, `cli`

mod base;
#[cfg(feature = "cli")]
pub mod cli;
mod config;
mod exchange;
mod model;
mod outcome;
mod partition;
mod ranks;
mod recording;
mod run;
mod simulation;

pub use base::files::{open_at_most, replace as replace_file};
pub use base::memory::room as memory_room;
pub(crate) use base::overrun::look as look_at_event;
pub use base::{Error, ErrorKind, Statistics};
pub use config::{Mode, Placement};
pub use model::{Context, Process, Shared, Timer, forward_by_copy};
pub use outcome::{Digest, Ending, Outcome};
pub use ranks::on_simulated_ranks;
pub use run::Run;
pub use simulation::Simulation;
