//! Handlers that log no more than their author would.

#![deny(deprecated)]
#![allow(unused, clippy::all, reason = "these spellings are under test")]

mod bounded_by_constant;
mod bounded_loop_with_break;
mod held_indices;
mod index_logged_once;
mod integer_conversions;
