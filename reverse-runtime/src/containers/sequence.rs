//! The methods that `Vec` and `VecDeque` have in common. `SmallVec` has most of them too.

use super::bounds::{Copied, Saved};
use super::log::{covered, or_undo, out_of_step, undone_by};
use crate::Tape;
use std::collections::VecDeque;
use std::ops::{IndexMut, Range, RangeBounds};

/// The types' own methods under one name.
pub trait Sequence<T>: IndexMut<usize, Output = T> + Extend<T> + FromIterator<T> {
    fn length(&self) -> usize;
    fn exchange(&mut self, a: usize, b: usize);
    fn insert_at(&mut self, index: usize, value: T);
    fn insert_run(&mut self, index: usize, run: Vec<T>);
    fn delete(&mut self, index: usize);
    fn drain_range(&mut self, range: impl RangeBounds<usize>) -> impl ExactSizeIterator<Item = T>;
    fn cut_to(&mut self, len: usize);
    fn grow(&mut self, len: usize, value: T)
    where
        T: Clone;
    fn grow_with(&mut self, len: usize, make: impl FnMut() -> T);
    fn keep_mut(&mut self, keep: impl FnMut(&mut T) -> bool);

    fn copy_of<C: FromIterator<T>>(&self, range: Range<usize>) -> C
    where
        T: Clone,
    {
        range.map(|index| self[index].clone()).collect()
    }
}

macro_rules! as_in_std {
    ($item:ty) => {
        #[inline]
        fn length(&self) -> usize {
            self.len()
        }
        #[inline]
        fn exchange(&mut self, a: usize, b: usize) {
            self.swap(a, b);
        }
        #[inline]
        #[track_caller]
        fn insert_at(&mut self, index: usize, value: $item) {
            self.insert(index, value);
        }
        #[inline]
        fn delete(&mut self, index: usize) {
            self.remove(index);
        }
        #[track_caller]
        fn drain_range(&mut self, range: impl RangeBounds<usize>) -> impl ExactSizeIterator<Item = $item> {
            self.drain(range)
        }
        fn cut_to(&mut self, len: usize) {
            self.truncate(len);
        }
        #[track_caller]
        fn grow(&mut self, len: usize, value: $item)
        where
            $item: Clone,
        {
            self.resize(len, value);
        }
        #[track_caller]
        fn grow_with(&mut self, len: usize, make: impl FnMut() -> $item) {
            self.resize_with(len, make);
        }
        fn keep_mut(&mut self, keep: impl FnMut(&mut $item) -> bool) {
            self.retain_mut(keep);
        }
    };
}

#[cfg(feature = "smallvec")]
pub(super) use as_in_std;

impl<T> Sequence<T> for Vec<T> {
    as_in_std!(T);

    fn insert_run(&mut self, index: usize, run: Vec<T>) {
        self.splice(index..index, run);
    }
}

impl<T> Sequence<T> for VecDeque<T> {
    as_in_std!(T);

    /// Rotating moves only the shorter side.
    fn insert_run(&mut self, index: usize, run: Vec<T>) {
        let tail = self.len() - index;
        self.rotate_right(tail);
        self.extend(run);
        self.rotate_left(tail);
    }
}

/// Evaluates `$grow`, which may only add to the end of `$sequence`, and logs how much it added.
macro_rules! appending {
    ($sequence:ident, $tape:ident, $grow:expr) => {{
        let len = $sequence.length();
        let result = or_undo!([$sequence] $grow, $sequence.cut_to(len));
        $tape.push_count($sequence.length() - len);
        result
    }};
}
pub(super) use appending;

pub(super) fn remove_appended<T>(sequence: &mut impl Sequence<T>, tape: &mut Tape) {
    let Some(len) = sequence.length().checked_sub(tape.pop_count()) else { out_of_step() };
    sequence.cut_to(len);
}

/// Saves a copy of all elements and then makes a change, which may be any.
pub(super) fn rewrite<T: Copied, S: Sequence<T>>(
    sequence: &mut S,
    tape: &mut Tape,
    change: impl FnOnce(&mut S),
) {
    tape.push_run(sequence.copy_of::<Vec<T>>(0..sequence.length()));
    or_undo!([sequence, tape] change(sequence), restore_all(sequence, tape));
}

pub(super) fn restore_all<T: 'static>(sequence: &mut impl Sequence<T>, tape: &mut Tape) {
    sequence.cut_to(0);
    restore_tail(sequence, tape);
}

fn restore_tail<T: 'static>(sequence: &mut impl Sequence<T>, tape: &mut Tape) {
    sequence.extend(tape.pop_run());
}

/// Removes the elements at the ascending `positions`, and logs them and the gaps between them.
///
/// Swaps carry them to the end. They arrive out of order, which the same swaps backwards put right.
fn remove_positions<T: Saved>(sequence: &mut impl Sequence<T>, positions: &[usize], tape: &mut Tape) {
    let len = sequence.length();
    for (before, &position) in positions.iter().enumerate() {
        let kept = position + 1..positions.get(before + 1).copied().unwrap_or(len);
        tape.push_count(kept.len());
        kept.for_each(|index| sequence.exchange(index - before - 1, index));
    }
    tape.push_run(sequence.drain_range(len - positions.len()..));
}

/// `dedup`, which [`restore_positions`] undoes.
pub(super) fn remove_repeats<T: PartialEq + Saved>(sequence: &mut impl Sequence<T>, tape: &mut Tape) {
    let (mut positions, mut kept) = (Vec::new(), 0);
    for index in 1..sequence.length() {
        if sequence[index] == sequence[kept] {
            positions.push(index);
        } else {
            kept = index;
        }
    }
    remove_positions(sequence, &positions, tape);
}

pub(super) fn restore_positions<T: 'static>(sequence: &mut impl Sequence<T>, tape: &mut Tape) {
    let removed = tape.pop_run();
    let count = removed.len();
    sequence.extend(removed);
    let mut end = sequence.length();
    for before in (0..count).rev() {
        let start = end - tape.pop_count();
        (start..end).rev().for_each(|index| sequence.exchange(index - before - 1, index));
        end = start - 1;
    }
}

/// Lets `remove` take the element at `index`, at one end, or leave it. A predicate in it may change the
/// element, so a copy is logged either way.
pub(super) fn remove_if<T: Copied, S: Sequence<T>>(
    sequence: &mut S,
    index: usize,
    tape: &mut Tape,
    remove: impl FnOnce(&mut S) -> Option<T>,
) -> Option<T> {
    if sequence.length() == 0 {
        tape.push_bit(false);
        return None;
    }
    tape.push(sequence[index].clone());
    let removed = or_undo!([sequence, tape] remove(sequence), sequence[index] = tape.pop());
    tape.push_bit(removed.is_some());
    tape.push_bit(true);
    removed
}

/// Undoes [`remove_if`]: `drop_changed` takes out an element that stayed, and `put_back` adds the old one.
pub(super) fn restore_if<T: 'static, S>(
    sequence: &mut S,
    tape: &mut Tape,
    drop_changed: impl FnOnce(&mut S) -> Option<T>,
    put_back: impl FnOnce(&mut S, T),
) {
    if tape.pop_bit() {
        if !tape.pop_bit() {
            drop_changed(sequence);
        }
        put_back(sequence, tape.pop());
    }
}

pub trait SequenceMethods<T>: Sequence<T> {
    #[inline]
    #[track_caller]
    fn insert__forward(&mut self, index: usize, value: T, tape: &mut Tape) {
        self.insert_at(index, value);
        tape.push_choice(index, self.length());
    }

    #[inline]
    #[track_caller]
    fn insert__discard(&mut self, index: usize, value: T, tape: &mut Tape) {
        self.insert__forward(index, value, tape);
    }

    #[inline]
    fn insert__reverse(&mut self, tape: &mut Tape) {
        self.delete(tape.pop_choice(self.length()));
    }

    #[track_caller]
    fn extend__forward<I: IntoIterator>(&mut self, items: I, tape: &mut Tape)
    where
        Self: Extend<I::Item>,
    {
        let sequence = self;
        appending!(sequence, tape, Extend::<I::Item>::extend(*sequence, items));
    }

    undone_by!(remove_appended: extend__reverse);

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

    undone_by!(restore_tail: truncate__reverse, clear__reverse where T);

    #[track_caller]
    fn resize__forward(&mut self, len: usize, value: T, tape: &mut Tape)
    where
        T: Copied,
    {
        let (grows, sequence) = (len > self.length(), self);
        if grows {
            appending!(sequence, tape, sequence.grow(len, value));
        } else {
            sequence.truncate__forward(len, tape);
        }
        tape.push_bit(grows);
    }

    #[track_caller]
    fn resize_with__forward<F: FnMut() -> T>(&mut self, len: usize, make: F, tape: &mut Tape)
    where
        T: Saved,
    {
        let (grows, sequence) = (len > self.length(), self);
        if grows {
            appending!(sequence, tape, sequence.grow_with(len, make));
        } else {
            sequence.truncate__forward(len, tape);
        }
        tape.push_bit(grows);
    }

    fn resize__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        if tape.pop_bit() { remove_appended(self, tape) } else { restore_tail(self, tape) }
    }

    undone_by!(Self::resize__reverse: resize_with__reverse where T);

    #[track_caller]
    fn drain__forward<R: RangeBounds<usize>>(&mut self, range: R, tape: &mut Tape) -> std::vec::IntoIter<T>
    where
        T: Copied,
    {
        let drained: Vec<T> = self.copy_of(covered(&range, self.length()));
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
        let start = tape.pop_count();
        self.insert_run(start, tape.pop_run());
    }

    fn retain_mut__forward<F: FnMut(&mut T) -> bool>(&mut self, keep: F, tape: &mut Tape)
    where
        T: Copied,
    {
        rewrite(self, tape, |sequence| sequence.keep_mut(keep));
    }

    undone_by!(restore_all: retain_mut__reverse where T);
}

impl<T> SequenceMethods<T> for Vec<T> {}
impl<T> SequenceMethods<T> for VecDeque<T> {}

/// What `SmallVec` lacks, or has with another signature.
pub trait StandardSequenceMethods<T>: SequenceMethods<T> {
    fn raw__insert_and_lend(&mut self, index: usize, value: T) -> &mut T;
    fn raw__split_tail(&mut self, at: usize) -> impl ExactSizeIterator<Item = T>;
    fn raw__take_from(&mut self, other: &mut Self);

    #[inline]
    #[track_caller]
    fn insert_mut__forward(&mut self, index: usize, value: T, tape: &mut Tape) -> &mut T {
        let len = self.length();
        let inserted = self.raw__insert_and_lend(index, value);
        tape.push_choice(index, len + 1);
        inserted
    }

    undone_by!(Self::insert__reverse: insert_mut__reverse);

    #[track_caller]
    fn append__forward(&mut self, other: &mut Self, tape: &mut Tape) {
        let count = other.length();
        self.raw__take_from(other);
        tape.push_count(count);
    }

    undone_by!(remove_appended: append__reverse);

    #[track_caller]
    fn split_off__forward(&mut self, at: usize, tape: &mut Tape) -> Self
    where
        T: Copied,
    {
        let tail = self.copy_of(at..self.length());
        self.split_off__discard(at, tape);
        tail
    }

    #[track_caller]
    fn split_off__discard(&mut self, at: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push_run(self.raw__split_tail(at));
    }

    undone_by!(restore_tail: split_off__reverse where T);

    fn retain__forward<F: FnMut(&T) -> bool>(&mut self, mut keep: F, tape: &mut Tape)
    where
        T: Saved,
    {
        let positions: Vec<usize> = (0..self.length()).filter(|&index| !keep(&self[index])).collect();
        remove_positions(self, &positions, tape);
    }

    undone_by!(restore_positions: retain__reverse where T);
}

macro_rules! standard {
    ($($sequence:ident),*) => {$(
        impl<T> StandardSequenceMethods<T> for $sequence<T> {
            #[inline]
            #[track_caller]
            fn raw__insert_and_lend(&mut self, index: usize, value: T) -> &mut T {
                self.insert_mut(index, value)
            }
            #[track_caller]
            fn raw__split_tail(&mut self, at: usize) -> impl ExactSizeIterator<Item = T> {
                self.split_off(at).into_iter()
            }
            #[track_caller]
            fn raw__take_from(&mut self, other: &mut Self) {
                self.append(other);
            }
        }
    )*};
}

standard!(Vec, VecDeque);
