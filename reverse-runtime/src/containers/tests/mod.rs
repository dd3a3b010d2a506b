//! Every method is held against the container's own: result, contents, panic, undo and drops.

// The macros treat a result of `()` like any other.
#![allow(clippy::unit_arg)]

mod costs;
mod custom;
mod foreign;
mod keyed;
mod priority_queue;
mod probe;
mod sequences;
mod signatures;
mod walk;
