//! The undo of the standard containers, of [`PriorityQueue`], of some other crates' and of users' own.
//!
//! Generated code turns `container.name(arguments)` into calls of the hidden traits in [`methods`]:
//!
//! - `name__forward(arguments, tape)` has the effect and the result of `name`, and logs what its undo needs.
//! - `name__discard(arguments, tape)` is a removal whose result is not used. What left moves to the tape.
//!   Where `name__forward` returns such a value, the handler gets a clone and the tape the original.
//! - `name__reverse(tape)` undoes either, order and the identity of keys included, but not capacity.
//!
//! A forward method that panics leaves container and tape as it found them: it either runs all that can
//! panic before its first change, or holds a guard. Bad arguments reach std's own method, so that the
//! message is that of the handler as written. Bounds stand on methods and not on impls, so that a type which
//! lacks one gets the error in [`bounds`] and not "no such method".
//!
//! A type gets the forms of its inherent methods only. Any other name may mean a method of a user's trait.

#![allow(non_snake_case, missing_docs)]

mod ascii;
#[cfg(feature = "bitvec")]
mod bits;
pub mod bounds;
mod capacity;
mod custom;
mod deque;
#[cfg(feature = "indexmap")]
mod indexed;
mod list;
mod log;
mod map;
mod option;
mod priority_queue;
mod sequence;
mod set;
mod slice;
#[cfg(feature = "smallvec")]
mod small_vec;
mod string;
#[cfg(test)]
mod tests;
mod vec;

pub use custom::{ReversibleList, ReversibleMap, ReversibleSet};
pub use priority_queue::PriorityQueue;

/// The traits that generated code needs in scope.
pub mod methods {
    pub use super::ascii::AsciiMethods as _;
    #[cfg(feature = "bitvec")]
    pub use super::bits::{BitSliceMethods as _, BitVecMethods as _};
    pub use super::capacity::{
        CapacityMethods as _, ExactCapacityMethods as _, StandardCapacityMethods as _,
    };
    pub use super::deque::DequeMethods as _;
    #[cfg(feature = "indexmap")]
    pub use super::indexed::{IndexedMethods as _, map::IndexMapMethods as _, set::IndexSetMethods as _};
    pub use super::list::ListMethods as _;
    pub use super::map::{HashMapMethods as _, MapMethods as _, btree::BTreeMapMethods as _};
    pub use super::option::OptionMethods as _;
    pub use super::priority_queue::undo::PriorityQueueMethods as _;
    pub use super::sequence::{SequenceMethods as _, StandardSequenceMethods as _};
    pub use super::set::{HashSetMethods as _, SetMethods as _, btree::BTreeSetMethods as _};
    pub use super::slice::SliceMethods as _;
    #[cfg(feature = "smallvec")]
    pub use super::small_vec::SmallVecMethods as _;
    pub use super::string::StringMethods as _;
    pub use super::vec::{BytesMethods as _, VecMethods as _};
}
