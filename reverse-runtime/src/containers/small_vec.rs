//! The methods of `SmallVec`.

use super::bounds::{Copied, Saved};
use super::log::{or_undo, out_of_step, undone_by};
use super::sequence::{
    Sequence, SequenceMethods, appending, as_in_std, remove_appended, remove_repeats, restore_all,
    restore_positions, rewrite,
};
use super::slice::SliceMethods;
use crate::Tape;
use smallvec::{Array, SmallVec};
use std::ops::RangeBounds;

impl<A: Array> Sequence<A::Item> for SmallVec<A> {
    as_in_std!(A::Item);

    fn insert_run(&mut self, index: usize, run: Vec<A::Item>) {
        self.insert_many(index, run);
    }
}

impl<A: Array> SequenceMethods<A::Item> for SmallVec<A> {}
impl<A: Array> SliceMethods<A::Item> for SmallVec<A> {}

pub trait SmallVecMethods<T, A: Array<Item = T>>: SequenceMethods<T> {
    fn raw__small_vec(&mut self) -> &mut SmallVec<A>;

    #[inline]
    fn push__forward(&mut self, value: T, _: &mut Tape) {
        self.raw__small_vec().push(value);
    }

    #[inline]
    fn push__reverse(&mut self, _: &mut Tape) {
        self.raw__small_vec().pop().unwrap_or_else(|| out_of_step());
    }

    #[inline]
    fn pop__forward(&mut self, tape: &mut Tape) -> Option<T>
    where
        T: Copied,
    {
        let last = self.raw__small_vec().last().cloned();
        self.pop__discard(tape);
        last
    }

    #[inline]
    fn pop__discard(&mut self, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push_optional(self.raw__small_vec().pop());
    }

    #[inline]
    fn pop__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        if let Some(last) = tape.pop_optional() {
            self.raw__small_vec().push(last);
        }
    }

    #[inline]
    #[track_caller]
    fn remove__forward(&mut self, index: usize, tape: &mut Tape) -> T
    where
        T: Copied,
    {
        let removed = self.raw__small_vec().get(index).cloned();
        self.remove__discard(index, tape);
        removed.expect("an index out of bounds was refused")
    }

    #[inline]
    #[track_caller]
    fn remove__discard(&mut self, index: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push(self.raw__small_vec().remove(index));
        tape.push_choice(index, self.length() + 1);
    }

    #[inline]
    fn remove__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let index = tape.pop_choice(self.length() + 1);
        self.insert_at(index, tape.pop());
    }

    #[inline]
    #[track_caller]
    fn swap_remove__forward(&mut self, index: usize, tape: &mut Tape) -> T
    where
        T: Copied,
    {
        let removed = self.raw__small_vec().get(index).cloned();
        self.swap_remove__discard(index, tape);
        removed.expect("an index out of bounds was refused")
    }

    #[inline]
    #[track_caller]
    fn swap_remove__discard(&mut self, index: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push(self.raw__small_vec().swap_remove(index));
        tape.push_choice(index, self.length() + 1);
    }

    #[inline]
    fn swap_remove__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let last = self.length();
        let index = tape.pop_choice(last + 1);
        self.raw__small_vec().push(tape.pop());
        self.exchange(index, last);
    }

    fn append__forward<B: Array<Item = T>>(&mut self, other: &mut SmallVec<B>, tape: &mut Tape) {
        let vec = self.raw__small_vec();
        appending!(vec, tape, vec.append(other));
    }

    fn extend_from_slice__forward(&mut self, other: &[T], tape: &mut Tape)
    where
        T: Copy,
    {
        self.raw__small_vec().extend_from_slice(other);
        tape.push_count(other.len());
    }

    undone_by!(remove_appended: append__reverse, extend_from_slice__reverse);

    #[track_caller]
    fn insert_from_slice__forward(&mut self, index: usize, other: &[T], tape: &mut Tape)
    where
        T: Copy,
    {
        self.raw__small_vec().insert_from_slice(index, other);
        tape.push_count(other.len());
        tape.push_count(index);
    }

    fn insert_from_slice__reverse(&mut self, tape: &mut Tape) {
        let start = tape.pop_count();
        self.raw__small_vec().drain(start..start + tape.pop_count());
    }

    fn dedup__forward(&mut self, tape: &mut Tape)
    where
        T: PartialEq + Saved,
    {
        remove_repeats(self, tape);
    }

    undone_by!(restore_positions: dedup__reverse where T);

    /// Unlike that of a `Vec`, its closure may change the elements.
    fn retain__forward<F: FnMut(&mut T) -> bool>(&mut self, keep: F, tape: &mut Tape)
    where
        T: Copied,
    {
        self.retain_mut__forward(keep, tape);
    }

    fn dedup_by__forward<F: FnMut(&mut T, &mut T) -> bool>(&mut self, same: F, tape: &mut Tape)
    where
        T: Copied,
    {
        rewrite(self.raw__small_vec(), tape, |vec| vec.dedup_by(same));
    }

    fn dedup_by_key__forward<F: FnMut(&mut T) -> K, K: PartialEq>(&mut self, key: F, tape: &mut Tape)
    where
        T: Copied,
    {
        rewrite(self.raw__small_vec(), tape, |vec| vec.dedup_by_key(key));
    }

    undone_by!(restore_all: retain__reverse, dedup_by__reverse, dedup_by_key__reverse where T);
}

impl<A: Array> SmallVecMethods<A::Item, A> for SmallVec<A> {
    #[inline]
    fn raw__small_vec(&mut self) -> &mut Self {
        self
    }
}
