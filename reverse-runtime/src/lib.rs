//! Parallel discrete-event simulation with generated, exact undo.
//!
//! Write a handler in ordinary Rust and put [`#[reversible]`](reversible) on it. The attribute generates a
//! forward form, which logs on a [`Tape`], and an inverse:
//!
//! ```
//! use reverse_runtime::{Tape, reversible};
//!
//! #[reversible]
//! fn admit(queue: &mut Vec<u32>, lost: &mut u64, packet: u32) {
//!     if queue.len() < 8 { queue.push(packet) } else { *lost += 1 }
//! }
//!
//! let (mut queue, mut lost, mut tape) = (Vec::new(), 0, Tape::new());
//! admit_forward(&mut queue, &mut lost, 1500, &mut tape);
//! assert_eq!((queue.len(), tape.bits()), (1, 1));
//! admit_reverse(&mut queue, &mut lost, 1500, &mut tape);
//! assert!(queue.is_empty() && tape.is_empty());
//! ```
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `engine` (default) | The simulator: implement `Process`, and run a `Simulation`. |
//! | `cli` (default) | The standard command line for a model. |
//! | `mpi` | Runs on the ranks that `mpirun` starts. It needs an MPI library, and libclang to build. |
//! | `indexmap`, `smallvec`, `bitvec` | Undo for the containers of these crates. `bitvec` also adds `Tape::choices`. |

mod containers;
#[cfg(feature = "engine")]
mod engine;
mod inspect;
mod outside;
mod poll;
mod tape;
pub mod testing;
mod undo;

pub use containers::{PriorityQueue, ReversibleList, ReversibleMap, ReversibleSet};
#[cfg(feature = "cli")]
pub use engine::cli;
#[cfg(feature = "engine")]
pub use engine::{
    Context, Digest, Ending, Error, ErrorKind, Mode, Outcome, Placement, Process, Run, Shared, Simulation,
    Statistics, Timer,
};
/// The binding of MPI, for a program that passes its own [communicator](Simulation::communicator).
#[cfg(feature = "mpi")]
pub use mpi;
pub use reverse_macros::reversible;
pub use rng_reversible::Clcg4;
pub use tape::{Mark, Tape};
pub use undo::{ReversibleDeref, ReversibleIndex};

/// What generated code calls. It changes together with the attribute.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "engine")]
    pub use crate::engine::{forward_by_copy, memory_room, on_simulated_ranks, open_at_most, replace_file};
    pub mod outside {
        pub use crate::outside::*;
    }
    pub use crate::poll::poll;
    pub use crate::undo::{Managed, apply, linking, macros, methods, proof, unannotated, undo};
}
