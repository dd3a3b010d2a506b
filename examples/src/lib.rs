//! Models for the Reverse simulator. Each has a program of the same name.
//!
//! The programs' flags and results keep working from release to release. The modules are there to be read
//! and copied, and may change: this library exists only for those programs, their tests and benchmarks.

pub mod airport;
#[doc(hidden)]
pub mod flags;
pub mod pcs;
pub mod phold;
pub mod plasma;
pub mod radio;
#[doc(hidden)]
pub mod study;
pub mod switch;
pub mod torus;
