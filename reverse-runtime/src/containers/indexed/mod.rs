//! The methods that `IndexMap` and `IndexSet` have in common. An item is a pair or a member.
//!
//! A new item goes last, so undoing an insertion needs no key. A removed item is put back last, and then moved to
//! its logged index.

pub(super) mod map;
pub(super) mod set;

use super::bounds::Saved;
use super::log::{covered, or_undo, out_of_step, undone_by};
use crate::Tape;
use std::ops::{Range, RangeBounds};

/// What fills the gap that a removal leaves.
#[derive(Clone, Copy)]
pub enum Gap {
    /// The last item.
    Swap,
    /// All later items, in their order.
    Shift,
}

/// The types' own methods under one name.
pub trait Indexed<T>: Extend<T> + Sized {
    fn length(&self) -> usize;
    fn take_at(&mut self, index: usize, gap: Gap) -> Option<T>;
    fn exchange(&mut self, a: usize, b: usize);
    fn relocate(&mut self, from: usize, to: usize);
    fn drain_range(&mut self, range: impl RangeBounds<usize>) -> impl ExactSizeIterator<Item = T>;
    fn turn_round(&mut self);
}

/// A table whose items can be copied. A map has no `&(K, V)` to clone.
#[diagnostic::on_unimplemented(
    message = "undoing this needs a copy of a `{T}`",
    note = "add `#[derive(Clone)]` to the type, or `T: Clone + Send + 'static` to a type parameter"
)]
pub trait Copies<T>: Indexed<T> {
    fn copy_at(&self, index: usize) -> Option<T>;
}

macro_rules! as_in_indexmap {
    ($item:ty) => {
        #[inline]
        fn length(&self) -> usize {
            self.len()
        }
        #[inline]
        fn take_at(&mut self, index: usize, gap: Gap) -> Option<$item> {
            match gap {
                Gap::Swap => self.swap_remove_index(index),
                Gap::Shift => self.shift_remove_index(index),
            }
        }
        #[track_caller]
        fn exchange(&mut self, a: usize, b: usize) {
            self.swap_indices(a, b);
        }
        #[track_caller]
        fn relocate(&mut self, from: usize, to: usize) {
            self.move_index(from, to);
        }
        #[track_caller]
        fn drain_range(&mut self, range: impl RangeBounds<usize>) -> impl ExactSizeIterator<Item = $item> {
            self.drain(range)
        }
        fn turn_round(&mut self) {
            self.reverse();
        }
    };
}
use as_in_indexmap;

/// Removes and logs the item at `index`, if there is one.
#[inline]
fn remove<T: Saved>(table: &mut impl Indexed<T>, index: Option<usize>, gap: Gap, tape: &mut Tape) {
    let len = table.length();
    let removed = index.and_then(|index| table.take_at(index, gap).inspect(|_| tape.push_choice(index, len)));
    tape.push_optional(removed);
}

#[inline]
fn put_back<T: 'static>(table: &mut impl Indexed<T>, gap: Gap, tape: &mut Tape) {
    let Some(item) = tape.pop_optional() else { return };
    let last = table.length();
    table.extend([item]);
    match (gap, tape.pop_choice(last + 1)) {
        (Gap::Swap, index) => table.exchange(last, index),
        (Gap::Shift, index) => table.relocate(last, index),
    }
}

#[inline]
fn remove_newest<T>(table: &mut impl Indexed<T>) {
    table.take_at(table.length().wrapping_sub(1), Gap::Swap).unwrap_or_else(|| out_of_step());
}

fn copy_of<T>(table: &impl Copies<T>, range: Range<usize>) -> Vec<T> {
    range.filter_map(|index| table.copy_at(index)).collect()
}

/// Saves a copy of all items and then makes a change, which may be any.
fn rewrite<T: Saved, C: Copies<T>>(table: &mut C, tape: &mut Tape, change: impl FnOnce(&mut C)) {
    tape.push_run(copy_of(table, 0..table.length()));
    or_undo!([table, tape] change(table), restore_all(table, tape));
}

fn restore_all<T: 'static>(table: &mut impl Indexed<T>, tape: &mut Tape) {
    drop(table.drain_range(..));
    table.extend(tape.pop_run());
}

/// Defines the forms of removals that have the same arguments and result, for a trait with [`Indexed`] above it.
/// `$copy` makes the result before anything changes.
macro_rules! removals {
    (
        $generics:tt $parameters:tt -> $result:ty where $kept:tt $copied:tt, $find:expr, $copy:expr;
        $($gap:ident: $forward:ident, $discard:ident, $reverse:ident;)+
    ) => {
        $(removals!(@one $generics $parameters $result, $kept $copied $find, $copy, $gap $forward $discard $reverse);)+
    };
    (
        @one [$($generics:tt)*] ($name:ident: $type:ty) $result:ty, [$($kept:ident),+] [$($copied:tt)*]
        $find:expr, $copy:expr, $gap:ident $forward:ident $discard:ident $reverse:ident
    ) => {
        #[inline]
        fn $forward<$($generics)*>(&mut self, $name: $type, tape: &mut Tape) -> $result
        where
            $($kept: Saved,)+
            $($copied)*
        {
            let index = $find(&*self, $name);
            let result = $copy(&*self, index);
            remove(self, index, Gap::$gap, tape);
            result
        }

        #[inline]
        fn $discard<$($generics)*>(&mut self, $name: $type, tape: &mut Tape)
        where
            $($kept: Saved,)+
        {
            let index = $find(&*self, $name);
            remove(self, index, Gap::$gap, tape);
        }

        #[inline]
        fn $reverse(&mut self, tape: &mut Tape)
        where
            $($kept: 'static,)+
        {
            put_back(self, Gap::$gap, tape);
        }
    };
}
use removals;

fn copy_found<T>(table: &impl Copies<T>, index: Option<usize>) -> Option<T> {
    table.copy_at(index?)
}

pub trait IndexedMethods<T>: Indexed<T> {
    removals! {
        [] (index: usize) -> Option<T> where [T] [Self: Copies<T>], |_, index| Some(index), copy_found;
        Swap: swap_remove_index__forward, swap_remove_index__discard, swap_remove_index__reverse;
        Shift: shift_remove_index__forward, shift_remove_index__discard, shift_remove_index__reverse;
    }

    #[inline]
    fn pop__forward(&mut self, tape: &mut Tape) -> Option<T>
    where
        T: Saved,
        Self: Copies<T>,
    {
        let last = self.copy_at(self.length().wrapping_sub(1));
        self.pop__discard(tape);
        last
    }

    #[inline]
    fn pop__discard(&mut self, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push_optional(self.take_at(self.length().wrapping_sub(1), Gap::Swap));
    }

    #[inline]
    fn pop__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        self.extend(tape.pop_optional());
    }

    fn truncate__forward(&mut self, len: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push_run(self.drain_range(len.min(self.length())..));
    }

    fn clear__forward(&mut self, tape: &mut Tape)
    where
        T: Saved,
    {
        self.truncate__forward(0, tape);
    }

    fn truncate__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        self.extend(tape.pop_run());
    }

    undone_by!(Self::truncate__reverse: clear__reverse where T);

    #[track_caller]
    fn drain__forward<R: RangeBounds<usize>>(&mut self, range: R, tape: &mut Tape) -> std::vec::IntoIter<T>
    where
        T: Saved,
        Self: Copies<T>,
    {
        let drained = copy_of(self, covered(&range, self.length()));
        self.drain__discard(range, tape);
        drained.into_iter()
    }

    #[track_caller]
    fn drain__discard<R: RangeBounds<usize>>(&mut self, range: R, tape: &mut Tape)
    where
        T: Saved,
    {
        let start = covered(&range, self.length()).start;
        tape.push_run(self.drain_range(range));
        tape.push_count(start);
    }

    fn drain__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let tail = Vec::from_iter(self.drain_range(tape.pop_count()..));
        self.extend(tape.pop_run().into_iter().chain(tail));
    }

    #[track_caller]
    fn swap_indices__forward(&mut self, a: usize, b: usize, tape: &mut Tape) {
        self.exchange(a, b);
        tape.push_choice(a, self.length());
        tape.push_choice(b, self.length());
    }

    fn swap_indices__reverse(&mut self, tape: &mut Tape) {
        self.exchange(tape.pop_choice(self.length()), tape.pop_choice(self.length()));
    }

    #[track_caller]
    fn move_index__forward(&mut self, from: usize, to: usize, tape: &mut Tape) {
        self.relocate(from, to);
        tape.push_choice(from, self.length());
        tape.push_choice(to, self.length());
    }

    fn move_index__reverse(&mut self, tape: &mut Tape) {
        self.relocate(tape.pop_choice(self.length()), tape.pop_choice(self.length()));
    }

    fn reverse__forward(&mut self, _: &mut Tape) {
        self.turn_round();
    }

    undone_by!(Self::reverse__forward: reverse__reverse);
}

impl<T, C: Indexed<T>> IndexedMethods<T> for C {}

/// Defines the forms of methods that may change or reorder all items, as [`rewrite`] does.
macro_rules! rewrites {
    (
        $item:ty;
        $($method:ident $(<$key:ident>)? ($($closure:ident: $type:ty)?) $(where $ordered:ident)?:
            $forward:ident, $reverse:ident;)+
    ) => {$(
        fn $forward $(<$key: Ord>)? (&mut self, $($closure: $type,)? tape: &mut Tape)
        where
            $item: Saved,
            Self: Copies<$item>,
            $($ordered: Ord)?
        {
            rewrite(self, tape, |table| table.borrow_mut().$method($($closure)?));
        }

        undone_by!(restore_all: $reverse where $item);
    )+};
}
use rewrites;
