//! The methods of `Vec` that neither `VecDeque` nor slices have.

use super::bounds::{Copied, Saved};
use super::log::{covered, or_undo, out_of_step, undone_by};
use super::sequence::{
    Sequence, SequenceMethods, appending, remove_appended, remove_if, remove_repeats, restore_all,
    restore_if, restore_positions, rewrite,
};
use crate::Tape;
use std::borrow::BorrowMut;
use std::ops::RangeBounds;
use std::vec::{ExtractIf, IntoIter};
use std::{fmt, io};

pub trait VecMethods<T>: Sequence<T> + BorrowMut<Vec<T>> {
    #[inline]
    #[track_caller]
    fn push__forward(&mut self, value: T, _: &mut Tape) {
        self.borrow_mut().push(value);
    }

    #[inline]
    #[track_caller]
    fn push_mut__forward(&mut self, value: T, _: &mut Tape) -> &mut T {
        self.borrow_mut().push_mut(value)
    }

    #[inline]
    fn push__reverse(&mut self, _: &mut Tape) {
        self.borrow_mut().pop().unwrap_or_else(|| out_of_step());
    }

    undone_by!(Self::push__reverse: push_mut__reverse);

    #[inline]
    fn pop__forward(&mut self, tape: &mut Tape) -> Option<T>
    where
        T: Copied,
    {
        let last = self.borrow_mut().last().cloned();
        self.pop__discard(tape);
        last
    }

    #[inline]
    fn pop__discard(&mut self, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push_optional(self.borrow_mut().pop());
    }

    #[inline]
    fn pop__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        if let Some(last) = tape.pop_optional() {
            self.borrow_mut().push(last);
        }
    }

    #[inline]
    fn pop_if__forward(&mut self, predicate: impl FnOnce(&mut T) -> bool, tape: &mut Tape) -> Option<T>
    where
        T: Copied,
    {
        let vec = self.borrow_mut();
        remove_if(vec, vec.len().saturating_sub(1), tape, |vec| vec.pop_if(predicate))
    }

    #[inline]
    fn pop_if__discard(&mut self, predicate: impl FnOnce(&mut T) -> bool, tape: &mut Tape)
    where
        T: Copied,
    {
        self.pop_if__forward(predicate, tape);
    }

    #[inline]
    fn pop_if__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        restore_if(self.borrow_mut(), tape, Vec::pop, Vec::push);
    }

    #[inline]
    #[track_caller]
    fn remove__forward(&mut self, index: usize, tape: &mut Tape) -> T
    where
        T: Copied,
    {
        let removed = self.borrow_mut().get(index).cloned();
        self.remove__discard(index, tape);
        removed.expect("std refuses an index out of bounds")
    }

    #[inline]
    #[track_caller]
    fn remove__discard(&mut self, index: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push(self.borrow_mut().remove(index));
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
        let removed = self.borrow_mut().get(index).cloned();
        self.swap_remove__discard(index, tape);
        removed.expect("std refuses an index out of bounds")
    }

    #[inline]
    #[track_caller]
    fn swap_remove__discard(&mut self, index: usize, tape: &mut Tape)
    where
        T: Saved,
    {
        tape.push(self.borrow_mut().swap_remove(index));
        tape.push_choice(index, self.length() + 1);
    }

    #[inline]
    fn swap_remove__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let last = self.length();
        let index = tape.pop_choice(last + 1);
        self.borrow_mut().push(tape.pop());
        self.exchange(index, last);
    }

    #[track_caller]
    fn extend_from_slice__forward(&mut self, other: &[T], tape: &mut Tape)
    where
        T: Clone,
    {
        let vec = self.borrow_mut();
        appending!(vec, tape, vec.extend_from_slice(other));
    }

    #[track_caller]
    fn extend_from_within__forward<R: RangeBounds<usize>>(&mut self, source: R, tape: &mut Tape)
    where
        T: Clone,
    {
        let vec = self.borrow_mut();
        appending!(vec, tape, vec.extend_from_within(source));
    }

    undone_by!(remove_appended: extend_from_slice__reverse, extend_from_within__reverse);

    fn dedup__forward(&mut self, tape: &mut Tape)
    where
        T: PartialEq + Saved,
    {
        remove_repeats(self, tape);
    }

    undone_by!(restore_positions: dedup__reverse where T);

    fn dedup_by__forward<F: FnMut(&mut T, &mut T) -> bool>(&mut self, same: F, tape: &mut Tape)
    where
        T: Copied,
    {
        rewrite(self.borrow_mut(), tape, |vec| vec.dedup_by(same));
    }

    fn dedup_by_key__forward<F: FnMut(&mut T) -> K, K: PartialEq>(&mut self, key: F, tape: &mut Tape)
    where
        T: Copied,
    {
        rewrite(self.borrow_mut(), tape, |vec| vec.dedup_by_key(key));
    }

    undone_by!(restore_all: dedup_by__reverse, dedup_by_key__reverse where T);

    #[track_caller]
    fn splice__forward<R, I>(&mut self, range: R, replacement: I, tape: &mut Tape) -> IntoIter<T>
    where
        R: RangeBounds<usize>,
        I: IntoIterator<Item = T>,
        T: Copied,
    {
        let removed: Vec<T> = self.copy_of(covered(&range, self.length()));
        self.splice__discard(range, replacement, tape);
        removed.into_iter()
    }

    #[track_caller]
    fn splice__discard<R, I>(&mut self, range: R, replacement: I, tape: &mut Tape)
    where
        R: RangeBounds<usize>,
        I: IntoIterator<Item = T>,
        T: Saved,
    {
        let vec = self.borrow_mut();
        let start = covered(&range, vec.len()).start;
        vec.drain__discard(range, tape);
        let tail = vec.len() - start;
        let replacement = or_undo!([vec, tape] Vec::from_iter(replacement), vec.drain__reverse(tape));
        vec.insert_run(start, replacement);
        tape.push_count(tail);
    }

    fn splice__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let (tail, start) = (tape.pop_count(), tape.pop_count());
        let end = self.length() - tail;
        self.borrow_mut().splice(start..end, tape.pop_run());
    }

    /// Returns std's own lazy iterator. A copy of the range undoes it however far it is driven.
    #[track_caller]
    fn extract_if__forward<F, R>(&mut self, range: R, filter: F, tape: &mut Tape) -> ExtractIf<'_, T, F>
    where
        F: FnMut(&mut T) -> bool,
        R: RangeBounds<usize>,
        T: Copied,
    {
        let len = self.length();
        let covered = covered(&range, len);
        let copy: Vec<T> = self.copy_of(covered.clone());
        let extracted = self.borrow_mut().extract_if(range, filter);
        tape.push_run(copy);
        tape.push_count(covered.start);
        tape.push_count(len - covered.end);
        extracted
    }

    /// An iterator that is never driven checks its range and extracts nothing.
    #[track_caller]
    fn extract_if__discard<F, R>(&mut self, range: R, filter: F, tape: &mut Tape)
    where
        F: FnMut(&mut T) -> bool,
        R: RangeBounds<usize>,
        T: Saved,
    {
        drop(self.borrow_mut().extract_if(range, filter));
        self.splice__discard(self.length().., [], tape);
    }

    undone_by!(Self::splice__reverse: extract_if__reverse where T);
}

impl<T> VecMethods<T> for Vec<T> {}

/// `write!` to a `Vec<u8>`.
pub trait BytesMethods: Sequence<u8> + io::Write {
    fn write_fmt__forward(&mut self, arguments: fmt::Arguments<'_>, tape: &mut Tape) -> io::Result<()> {
        let bytes = self;
        appending!(bytes, tape, bytes.write_fmt(arguments))
    }

    undone_by!(remove_appended: write_fmt__reverse);
}

impl BytesMethods for Vec<u8> {}
