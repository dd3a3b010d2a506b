//! Warnings for what a handler reads or changes outside its state.
//!
//! The attribute emits a copy of a suspect function, which is type-checked and never run. In it, a [`Probe`]
//! takes on the type of an expression and is asked whether that type is of some [`kind`]. The answer is a type
//! too, [`Yes`] or [`No`]. Both have a method for each warning, and only those of `Yes` are deprecated.

#![allow(missing_docs, missing_debug_implementations)]

mod answer;
pub mod kind;
mod probe;

pub use answer::{No, Yes};
pub use probe::{Probe, Unwrapped, never, probe, probe_of};

/// Functions that the type of their result does not give away, to compare a path with.
pub mod known {
    pub use std::env::{args, args_os, current_dir, current_exe, temp_dir, vars, vars_os};
    pub use std::io::stdin;
    pub use std::process::id;
    pub use std::thread::{available_parallelism, current};
}
