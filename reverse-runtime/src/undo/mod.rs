//! What generated code calls. It knows nothing of simulation.
//!
//! The compiler guesses from syntax; the bounds here let rustc prove each guess. A forward operation
//! either completes and logs, or panics and leaves place and tape as they were. Only forward
//! operations have bounds that can fail, so that one mistake gives one error.

#![allow(non_snake_case, missing_docs)]

mod arguments;
mod arithmetic;
mod assign;
pub(crate) mod checks;
mod convert;
mod dispatch;
mod entry;
mod foreign;
mod generator;
mod index;
mod iterate;
mod lend;
pub mod linking;
mod locator;
pub mod macros;
mod passes;
mod perhaps;
mod permute;
pub mod proof;
mod rivals;
mod unless;
mod unwind;
mod verdict;
mod witness;
mod wrapping;

pub use dispatch::unannotated;
pub use index::{ReversibleDeref, ReversibleIndex};
pub use proof::Managed;

/// What forward forms call.
pub mod apply {
    pub use super::arguments::{ByReference, ByValue, Keep, NeverKept, again, lost, state};
    pub use super::arithmetic::apply::*;
    pub use super::assign::apply::*;
    pub use super::convert::apply as convert;
    pub use super::dispatch::{Exclusive, Hinted, Missing, Ran, Receiver, Shared, SharedReceiver};
    pub use super::index::{index, save_index};
    pub use super::iterate::{numbered, picking, present, tagged};
    pub use super::lend::as_mut;
    pub use super::locator::{Note, Position, Slot, Way};
    pub use super::passes::{once, push_bounded, push_within, put_on_top};
    pub use super::unwind::Attempt::{Finished, Panicked};
    pub use super::unwind::{Lending, after, attempt, attempt_lending, over_budget, resume, then};
    pub use super::witness::{Witness, arguments, type_of, witness};
    pub use super::wrapping::of;
    pub use crate::poll::shield;
    pub use crate::{__helper as helper, __never as never, __receiver as receiver};
}

/// What inverses call.
#[expect(clippy::module_inception, reason = "generated code reads `undo::add`")]
pub mod undo {
    pub use super::arguments::Argument::{self, Again};
    pub use super::arguments::lost_argument;
    pub use super::arithmetic::undo::*;
    pub use super::assign::undo::*;
    pub use super::convert::undo as convert;
    pub use super::generator::{owed, rewind};
    pub use super::index::indices;
    pub use super::lend::content;
    pub use super::passes::{
        begun, count, counters, first, most, nth, onward, pop_bounded, pop_within, take_from_top,
    };
    pub use super::unwind::{COMPLETE, diverged};
    pub use super::wrapping::of;
    pub use crate::{__found as found, __helper as helper, __lost as lost, __receiver as receiver};
}

/// The traits behind `name__forward` and its kin.
pub mod methods {
    pub use super::entry::methods::*;
    #[cfg(feature = "bitvec")]
    pub use super::foreign::bits::SetBit as _;
    #[cfg(feature = "indexmap")]
    pub use super::foreign::index_map::IndexMapLend as _;
    pub use super::generator::Draws as _;
    pub use super::iterate::methods::*;
    pub use super::lend::methods::*;
    pub use super::permute::Permute as _;
    pub use super::{checks::methods::*, rivals::methods::*};
    pub use super::{dispatch::methods::*, index::methods::*, proof::methods::*, verdict::methods::*};
    pub use super::{locator::methods::*, perhaps::methods::*, unless::methods::*, wrapping::methods::*};
    pub use crate::containers::methods::*;
}
