//! The sorted list of events at the front of the queue.

#![allow(unsafe_code)]

use crate::engine::base::{Envelope, memory};

use super::bucket::{Bucket, Pool};

pub(crate) struct Bottom<E> {
    /// Latest first.
    events: Vec<Envelope<E>>,
    cells: Vec<u32>,
}

impl<E> Bottom<E> {
    pub fn new() -> Self {
        Self { events: Vec::new(), cells: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn bytes(&self) -> usize {
        self.events.capacity() * size_of::<Envelope<E>>()
    }

    /// The event that comes `distance` after the first.
    #[inline(always)]
    pub fn peek(&self, distance: usize) -> Option<&Envelope<E>> {
        self.events.get(self.events.len().wrapping_sub(distance + 1))
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Envelope<E>> {
        self.events.pop()
    }

    /// Whether more than `rest` events are left, and the first is before `time`.
    #[inline(always)]
    pub fn goes_on(&self, rest: usize, time: u64) -> bool {
        self.events.len() > rest && self.events.last().is_some_and(|first| first.key.time < time)
    }

    /// All events, latest first.
    #[inline(always)]
    pub fn events(&self) -> &[Envelope<E>] {
        &self.events
    }

    /// Takes the first `count` events, in order.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> impl Iterator<Item = Envelope<E>> {
        self.events.drain(self.events.len() - count..).rev()
    }

    /// Adds an event that comes before all the others.
    pub fn push(&mut self, first: Envelope<E>) {
        self.events.push(first);
    }

    /// Adds an event, at a cost in proportion to the number that come before it.
    #[inline]
    pub fn insert(&mut self, envelope: Envelope<E>) {
        let later = self.events.iter().rposition(|other| envelope.key < other.key);
        self.events.insert(later.map_or(0, |later| later + 1), envelope);
    }

    /// Sorts a bucket, whose times lie in `least..=greatest`, into this bottom, which must be empty.
    pub(super) fn fill(&mut self, bucket: &mut Bucket<E>, (least, greatest): (u64, u64), pool: &mut Pool<E>) {
        let len = bucket.len();
        self.events.clear();
        memory::reserve(&mut self.events, len);
        let events = &mut self.events.spare_capacity_mut()[..len];

        // A counting sort on the leading bits of time leaves little for an insertion sort to do.
        let cell_bits = events.len().min(1 << 16).ilog2() + 2;
        let shift = (u64::BITS - (greatest - least).leading_zeros()).saturating_sub(cell_bits);
        let cell_of = |time: u64| ((greatest - time) >> shift) as usize;
        self.cells.clear();
        self.cells.resize(cell_of(least) + 1, 0);
        let cells = &mut self.cells[..];
        bucket.for_each_time(|time| cells[cell_of(time)] += 1);
        let mut end = 0;
        for cell in &mut *cells {
            end += *cell;
            *cell = end;
        }
        assert_eq!(end as usize, len, "a bucket holds under 2^32 events");
        // Filling each cell from its end keeps ties that were sent in order sorted.
        bucket.drain(pool, |time, rest, _| {
            let cell = &mut cells[cell_of(time)];
            *cell -= 1;
            events[*cell as usize].write(rest.next().expect("the event at that time"));
        });

        // SAFETY: the counts add up to `len` without overflow, and were taken from the same events with the
        // same `cell_of`. So the cells tile `0..len`, and each place has been written once. A list of
        // `Option`s, which needs no `unsafe`, made whole runs about 5% slower.
        unsafe { self.events.set_len(len) };

        if !sort_nearly_sorted(&mut self.events) {
            self.events.sort_unstable_by_key(|envelope| std::cmp::Reverse(envelope.key));
        }
    }
}

/// An insertion sort, latest first, that gives up before it can turn quadratic.
fn sort_nearly_sorted<E>(events: &mut [Envelope<E>]) -> bool {
    let (mut earliest, mut moves) = (u64::MAX, 0);
    for next in 0..events.len() {
        let time = events[next].key.time;
        if time < earliest {
            earliest = time;
            continue;
        }
        let mut at = next;
        while at > 0
            && let [before, after] = &mut events[at - 1..=at]
            && before.key < after.key
        {
            std::mem::swap(before, after);
            at -= 1;
        }
        moves += next - at;
        if moves > 2 * next + 64 {
            return false;
        }
    }
    true
}
