//! What a proof asks about a type. Each question is a method that takes the [`Site`] of a guess, and marks it if the
//! answer is no.

use super::index::{ReversibleDeref, ReversibleIndex};
use super::unwind::diverged;
use super::verdict::Site;
use super::witness::{Witness, witness};
use std::collections::{btree_map, btree_set, hash_map, linked_list, vec_deque};
use std::ops::{self, DerefMut};
use std::{iter, option, slice};

pub mod methods {
    pub use super::{NotOfKind as _, Otherwise as _, Whole as _};
}

macro_rules! implement {
    ($name:ident for $($(<$($generic:ident $(: $bound:ident)?),*>)? $type:path),*) => {$(
        impl$(<$($generic $(: $bound)?),*>)? $name for $type {}
    )*};
}

/// Declares a trait for the types of some kind, and the check for it.
macro_rules! kinds {
    ($($(#[$doc:meta])* $check:ident: $kind:ident for $($(<$($generic:ident),*>)? $type:path),*;)*) => {
        $(
            $(#[$doc])*
            pub trait $kind {}

            implement!($kind for $($(<$($generic),*>)? $type),*);

            impl<T: ?Sized + $kind> Witness<T> {
                pub fn $check<Flag>(self, _: Site<Flag>) {}
            }
        )*

        pub trait NotOfKind: Sized {
            $(fn $check(self, _: Site<u8>) {})*
        }

        impl<T: ?Sized> NotOfKind for Witness<T> {}
    };
}

kinds! {
    /// Its operators are built in, and evaluate their right side first.
    check_primitive: Primitive for u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool, char;
    check_optional: Optional for <T> Option<T>, <T, E> Result<T, E>;
    /// Its operators have one meaning for a number, whichever type that has.
    check_standard: Standard for u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64, bool, char,
        str, String, std::time::Duration, <T> std::num::Wrapping<T>, <T> Vec<T>, <T> vec_deque::VecDeque<T>,
        <T> Option<T>, <K, V> btree_map::BTreeMap<K, V>, <K, V, S> hash_map::HashMap<K, V, S>;
    check_zip: Zip for <A, B> iter::Zip<A, B>;
    check_option: AnOption for <T> Option<T>;
    check_result: AResult for <T, E> Result<T, E>;
    check_entry: Entry for <K, V> btree_map::Entry<'_, K, V>, <K, V> hash_map::Entry<'_, K, V>;
    check_vacant: Vacant for <K, V> btree_map::VacantEntry<'_, K, V>, <K, V> hash_map::VacantEntry<'_, K, V>;
    check_occupied: Occupied for <K, V> btree_map::OccupiedEntry<'_, K, V>, <K, V> hash_map::OccupiedEntry<'_, K, V>;
    /// The occupied entry of an `IndexMap`.
    check_indexed: Indexed for ;
}

impl<T> Standard for [T] {}
impl<T, const N: usize> Standard for [T; N] {}
impl<T: ?Sized + Standard> Standard for &T {}
impl<T: ?Sized + Standard> Standard for &mut T {}
impl<T: ?Sized + Standard> Standard for Box<T> {}
impl<T: ?Sized + Standard> Standard for std::sync::Arc<T> {}

/// An iterator that gives the same items whenever it is made from the same values.
pub trait Replayable {}

implement!(Replayable for <T: Primitive> ops::Range<T>, <T: Primitive> ops::RangeInclusive<T>,
    <T: Primitive> ops::RangeFrom<T>, <T> slice::Iter<'_, T>, <T> vec_deque::Iter<'_, T>, <T> option::Iter<'_, T>,
    <T> option::IntoIter<T>, <T> std::result::Iter<'_, T>, <T> std::collections::binary_heap::Iter<'_, T>,
    <T> linked_list::Iter<'_, T>,
    <T> btree_set::Iter<'_, T>, <K, V> btree_map::Iter<'_, K, V>, <I: Replayable> iter::Rev<I>,
    <I: Replayable> iter::Enumerate<I>, <I: Replayable> iter::Copied<I>, <I: Replayable> iter::Skip<I>,
    <I: Replayable> iter::Take<I>, <I: Replayable> iter::StepBy<I>);

impl<T, const N: usize> Replayable for std::array::IntoIter<T, N> {}

/// Two types, to ask something of both.
pub struct Pair<A: ?Sized, B: ?Sized>(pub Witness<A>, pub Witness<B>);

/// Stands in for a receiver of which nothing needs to be asked.
pub struct Nobody;

impl<T: ?Sized> Witness<T> {
    pub fn beside<Other: ?Sized>(self, other: Witness<Other>) -> Pair<T, Other> {
        Pair(self, other)
    }
}

impl<T: ?Sized> Pair<T, T> {
    pub fn check_same<Flag>(self, _: Site<Flag>) {}

    /// What a `&mut` to the first must be dereferenced through, to become one to the second.
    pub fn coerced(self) -> Witness<Nobody> {
        witness()
    }
}

/// This one is found where the check fails: the callee could point the alias elsewhere.
impl<T: ?Sized> Pair<T, &mut T> {
    pub fn check_reborrowed(self, _: Site<u8>) {}
}

impl<C: ?Sized + ReversibleIndex<Index = I>, I> Pair<C, I> {
    pub fn check_index<Flag>(self, _: Site<Flag>) {}
}

impl<T: IntoIterator<IntoIter: Replayable>> Witness<T> {
    pub fn check_replayable<Flag>(self, _: Site<Flag>) {}
}

impl<T: ?Sized + ReversibleDeref> Witness<T> {
    pub fn dereferenced(self) -> Witness<T::Target> {
        witness()
    }
}

/// This one is the other way round: it is found where the check fails.
impl<T: ?Sized + DerefMut> Witness<T> {
    pub fn check_no_deref(self, _: Site<u8>) {}
}

/// So is this one.
impl<T: ?Sized> Witness<&mut T> {
    pub fn check_no_alias(self, _: Site<u8>) {}
}

/// The `Extend` of the standard library, which only adds at the end.
pub trait Appends<Item> {}

impl<T> Appends<T> for Vec<T> {}
impl<T> Appends<&T> for Vec<T> {}
impl<T> Appends<T> for vec_deque::VecDeque<T> {}
impl<T> Appends<&T> for vec_deque::VecDeque<T> {}
impl Appends<char> for String {}
impl Appends<&char> for String {}
impl Appends<&str> for String {}
impl Appends<String> for String {}
impl Appends<Box<str>> for String {}
impl Appends<std::borrow::Cow<'_, str>> for String {}

impl<T: Appends<Items::Item>, Items: IntoIterator> Pair<T, Items> {
    pub fn check_appends<Flag>(self, _: Site<Flag>) {}
}

/// A container whose `extend__forward` calls whichever `Extend` it has.
pub trait Extended {}

implement!(Extended for <T> Vec<T>, <T> vec_deque::VecDeque<T>, String);

impl<T: Extended> Witness<T> {
    pub fn extended_by<Items>(self, items: Witness<Items>) -> Pair<T, Items> {
        Pair(self, items)
    }
}

/// What is found where the bounds of a question about a pair do not hold.
pub trait Whole<T: ?Sized>: Sized {
    fn check_same(self, _: Site<u8>) {}
    fn check_reborrowed<Flag>(self, _: Site<Flag>) {}
    fn check_index(self, _: Site<u8>) {}
    fn check_appends(self, _: Site<u8>) {}
    fn coerced(self) -> Witness<T> {
        witness()
    }
}

impl<A: ?Sized, B: ?Sized> Whole<A> for Pair<A, B> {}

/// Likewise for one type.
pub trait Otherwise: Sized {
    fn check_replayable(self, _: Site<u8>) {}
    fn check_no_alias<Flag>(self, _: Site<Flag>) {}
    fn check_no_deref<Flag>(self, _: Site<Flag>) {}
    fn dereferenced(self) -> Self {
        self
    }
    fn extended_by<Items>(self, _: Witness<Items>) -> Pair<String, [char; 0]> {
        diverged()
    }
}

impl<T: ?Sized> Otherwise for Witness<T> {}

/// Marks the site for a `DerefMut` that is not known to be harmless.
#[doc(hidden)]
#[macro_export]
macro_rules! __through {
    ($type:expr, $site:expr) => {
        $type.dereferenced().dereferenced().dereferenced().dereferenced().check_no_deref($site)
    };
}

/// Passes a value through a check of its type.
#[doc(hidden)]
#[macro_export]
macro_rules! __checked {
    ($value:expr, $check:ident, $site:expr) => {
        match $value {
            value => {
                $crate::__private::proof::type_of(&value).$check($site);
                value
            }
        }
    };
}

/// Likewise for what is only borrowed.
#[doc(hidden)]
#[macro_export]
macro_rules! __checked_place {
    ($place:expr, $check:ident, $site:expr) => {
        (*$crate::__checked!(&$place, $check, $site))
    };
}
