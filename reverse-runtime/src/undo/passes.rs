//! Going through the passes of a loop backwards.

use super::unwind::diverged;
use crate::Tape;

/// Logs a count with a declared maximum. One spare code keeps a loop that exceeds it exact.
#[inline]
pub fn push_bounded(count: usize, max: usize, tape: &mut Tape) {
    if count > max {
        tape.push_count(count);
    }
    tape.push_choice(count.min(max + 1), max + 2);
}

#[inline]
pub fn pop_bounded(max: usize, tape: &mut Tape) -> usize {
    match tape.pop_choice(max + 2) {
        count if count <= max => count,
        _ => tape.pop_count(),
    }
}

/// A count with a higher bound is most often far below it.
const WIDEST_COUNT: usize = 1024;

/// The number of items in a range.
#[inline]
pub fn most(range: impl Iterator) -> usize {
    range.size_hint().0
}

/// Logs a count that cannot be above `most`.
#[inline]
pub fn push_within(count: usize, most: usize, tape: &mut Tape) {
    if most < WIDEST_COUNT { tape.push_choice(count, most + 1) } else { tape.push_count(count) }
}

#[inline]
pub fn pop_within(most: usize, tape: &mut Tape) -> usize {
    if most < WIDEST_COUNT { tape.pop_choice(most + 1) } else { tape.pop_count() }
}

/// Runs the body of a closure, so that each way out of it ends here.
#[inline(always)]
pub fn once<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Saves the log of a call whose closure had the tape meanwhile.
pub fn put_on_top(aside: &mut Tape, tape: &mut Tape) {
    tape.push(Box::new(std::mem::take(aside)));
}

pub fn take_from_top(tape: &mut Tape) -> Box<Tape> {
    tape.pop()
}

/// The passes that each loop had completed when a panic struck; none are given for a finished call.
pub fn counters<const LOOPS: usize>(passes: &[usize]) -> [usize; LOOPS] {
    passes.try_into().unwrap_or([0; LOOPS])
}

/// The passes to undo: those that were completed, and the one that was left part of the way through.
#[inline]
pub fn begun(completed: usize, left_midway: bool) -> usize {
    completed + usize::from(left_midway)
}

/// A type that ranges count through.
pub trait Counted: Sized {
    const LAST: Self;
}

macro_rules! counted {
    ($($type:ty)*) => {$(
        impl Counted for $type {
            const LAST: Self = Self::MAX;
        }
    )*};
}

counted!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize char);

/// The items of a range whose end is not known. Unlike `start..`, it can give the last of its type.
#[inline]
pub fn onward<T: Counted>(start: T) -> std::ops::RangeInclusive<T> {
    start..=T::LAST
}

#[inline]
pub fn count(items: impl IntoIterator) -> usize {
    items.into_iter().count()
}

/// The item of one pass.
#[inline]
pub fn nth<I: IntoIterator>(items: I, pass: usize) -> I::Item {
    items.into_iter().nth(pass).unwrap_or_else(|| diverged())
}

/// The items of the first `passes` passes with their numbers, last first.
///
/// `items` is not called if there were none, since it may be what panicked.
pub fn first<I: IntoIterator, F: FnOnce() -> I>(
    passes: usize,
    items: F,
) -> std::iter::Rev<std::vec::IntoIter<(usize, I::Item)>> {
    let items = if passes == 0 { Vec::new() } else { items().into_iter().take(passes).enumerate().collect() };
    items.into_iter().rev()
}
