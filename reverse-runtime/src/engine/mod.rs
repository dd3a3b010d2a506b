//! The simulation engine. The book's page on it is the guide to these modules.

#[cfg(feature = "cli")]
pub mod cli;
mod cluster;
mod context;
mod crew;
mod detached;
mod disturb;
mod error;
mod governor;
mod gvt;
mod interrupt;
mod key;
mod outcome;
mod pace;
mod panics;
mod partition;
mod placement;
mod process;
mod queue;
mod recording;
mod roster;
mod run;
mod settings;
mod simulation;
mod supervisor;
mod sync;
mod system;
mod text;
mod transport;

use crate::inspect;
pub use cluster::on_simulated_ranks;
pub use context::Context;
pub use error::{Error, ErrorKind};
pub use outcome::{Digest, Outcome, Statistics};
pub use placement::Placement;
pub use process::{Process, forward_by_copy};
pub use settings::Mode;
pub use simulation::Simulation;
