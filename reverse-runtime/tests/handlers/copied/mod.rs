//! Handlers that cannot be computed back, and get a copy and its warning.

#![deny(deprecated, unfulfilled_lint_expectations)]
#![allow(clippy::manual_map, reason = "this spelling is under test")]

#[expect(deprecated)]
mod arc_make_mut;
#[expect(deprecated)]
mod binary_heap;
#[expect(deprecated)]
mod borrowed_only;
#[expect(deprecated)]
mod find_map_pair;
#[expect(deprecated)]
mod foreign_map;
#[expect(deprecated)]
mod in_borrowing_state;
#[expect(deprecated)]
mod lent_to_callback;
#[expect(deprecated)]
mod macro_holds_the_body;
#[expect(deprecated)]
mod own_index;
#[expect(deprecated)]
mod smallest;
