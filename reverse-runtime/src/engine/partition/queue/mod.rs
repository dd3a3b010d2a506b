//! The pending events of a partition: a ladder queue.
//!
//! Events wait unsorted in the buckets of a rung. The earliest bucket is *opened*: sorted into the
//! *bottom* if it is small, or else spread over a finer rung. Events that arrive for a time whose bucket is
//! already open, stragglers included, go into the bottom if they are among its first few, and else to a heap;
//! if that happens often, the front is spread again.
//! Each fallback ends in a comparison sort or the heap, so no distribution costs more than `log n` an event.

mod bottom;
mod bucket;
mod rung;
#[cfg(test)]
mod tests;

use crate::engine::base::{Clock, Envelope, Key, memory};
pub(super) use bottom::Bottom;
use bucket::{Bucket, Pool};
use rung::Rung;
use std::cmp::Ordering;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::mem;

/// The most events that are sorted in one go, unless they all tie.
const LONGEST_BOTTOM: usize = 4 * rung::FULLEST;
/// So few events need no rung.
const HANDFUL: usize = 12;
const MOST_RUNGS: usize = 8;

pub(super) struct Queue<E> {
    /// Holds the first event, once that is [ready](Self::ready).
    pub bottom: Bottom<E>,
    heap: BinaryHeap<Earliest<E>>,
    /// How many events have gone to the heap since a bucket was last opened.
    heap_pushes: usize,
    /// Fuller buckets cost less to open. But the wider a bucket, the more events are sent into it while
    /// it is open, and those need the heap. So this adapts to the two counts below.
    fullness: f64,
    through_heap: usize,
    through_bottom: usize,
    /// Coarsest first. Each holds only events before the unopened buckets of those above it.
    rungs: Vec<Rung<E>>,
    spare_rungs: Vec<Rung<E>>,
    pool: Pool<E>,
    pub clock: Clock,
}

impl<E> Queue<E> {
    pub fn new(clock: Clock) -> Self {
        Self {
            bottom: Bottom::new(),
            heap: BinaryHeap::new(),
            heap_pushes: 0,
            fullness: 1.5,
            through_heap: 0,
            through_bottom: 0,
            rungs: vec![Rung::new()],
            spare_rungs: Vec::new(),
            pool: Pool::new(),
            clock,
        }
    }

    pub fn bytes(&self) -> usize {
        self.pool.bytes() + self.bottom.bytes() + self.heap.capacity() * size_of::<Envelope<E>>()
    }

    #[inline(always)]
    pub fn push(&mut self, envelope: Envelope<E>) {
        self.push_by(self.clock, envelope.key.time, || Some(envelope));
    }

    /// Pushes an event at `time`, which `take` hands over only once its place is ready. That lets the
    /// compiler copy it straight there. `clock` is the queue's, which a loop can pass as a constant.
    #[inline(always)]
    pub fn push_by(&mut self, clock: Clock, time: u64, take: impl FnOnce() -> Option<Envelope<E>>) {
        // Most events belong on the coarsest rung, and are spared the loop.
        if let Some(rung) = self.rungs.first_mut()
            && let bucket = rung.bucket_of(clock, time)
            && bucket >= rung.next
        {
            rung.buckets[bucket].push_with(&mut self.pool, take);
        } else if let Some(envelope) = take() {
            self.push_lower(envelope);
        }
    }

    #[inline(never)]
    fn push_lower(&mut self, envelope: Envelope<E>) {
        for rung in self.rungs.iter_mut().skip(1) {
            let bucket = rung.bucket_of(self.clock, envelope.key.time);
            if bucket >= rung.next {
                return rung.buckets[bucket].push(envelope, &mut self.pool);
            }
        }
        self.push_to_front(envelope);
    }

    /// Pushes all of `events`, and leaves none there.
    #[inline(never)]
    pub fn append(&mut self, events: &mut Vec<Envelope<E>>) {
        // A loop for each clock spares every event the test.
        match self.clock {
            Clock::Float => self.append_by(Clock::Float, events),
            Clock::Ticks => self.append_by(Clock::Ticks, events),
        }
    }

    #[inline(always)]
    fn append_by(&mut self, clock: Clock, events: &mut Vec<Envelope<E>>) {
        let mut events = events.drain(..);
        while let Some(next) = events.as_slice().first() {
            self.push_by(clock, next.key.time, || events.next());
        }
    }

    fn push_to_front(&mut self, envelope: Envelope<E>) {
        self.through_heap += 1;
        if self.bottom.peek(HANDFUL - 1).is_none_or(|later| envelope.key < later.key)
            && self.bottom.len() < LONGEST_BOTTOM
        {
            return self.bottom.insert(envelope);
        }
        if self.heap.len() == self.heap.capacity() {
            memory::demand(size_of_val(self.heap.as_slice()));
        }
        self.heap.push(Earliest(envelope));
        self.heap_pushes += 1;
        // By now the pushes have paid for moving everything.
        let front = self.heap.len() + self.bottom.len();
        if self.heap_pushes > 32 + front / 2 && front > HANDFUL && self.rungs.len() < MOST_RUNGS {
            self.spread_front();
        }
    }

    /// Moves the bottom and the heap to a rung of their own.
    #[cold]
    fn spread_front(&mut self) {
        self.heap_pushes = 0;
        let time = self.heap.peek().map(|first| first.0.key.time);
        if self.heap.iter().all(|other| Some(other.0.key.time) == time) {
            return;
        }
        let mut rung = Rung::new();
        let front = self.heap.drain().map(|first| first.0).chain(std::iter::from_fn(|| self.bottom.pop()));
        front.for_each(|envelope| rung.buckets[0].push(envelope, &mut self.pool));
        self.rungs.push(rung);
    }

    /// The key of the first event, or [`Key::MAX`].
    #[inline]
    pub fn first(&mut self) -> Key {
        if self.bottom.len() == 0 && self.heap.is_empty() {
            self.open_next_bucket();
        }
        let in_bottom = self.bottom.peek(0).map_or(Key::MAX, |first| first.key);
        self.heap.peek().map_or(in_bottom, |first| in_bottom.min(first.0.key))
    }

    /// Puts the first event at the front of the bottom, if it is below `limit`. Returns a time before which
    /// further events can be popped with no more ado, so long as none is pushed.
    #[inline(never)]
    pub fn ready(&mut self, limit: &Key) -> Option<u64> {
        let first = self.first();
        if first >= *limit || first == Key::MAX {
            return None;
        }
        if let Some(top) = self.heap.peek_mut().filter(|top| top.0.key == first) {
            self.bottom.push(PeekMut::pop(top).0);
        }
        Some(self.heap.peek().map_or(limit.time, |top| limit.time.min(top.0.key.time)))
    }

    /// Takes the first event if it is below `limit`.
    pub fn pop_below(&mut self, limit: &Key) -> Option<Envelope<E>> {
        self.ready(limit)?;
        self.bottom.pop()
    }

    /// Fills the empty bottom, unless there are no events.
    fn open_next_bucket(&mut self) {
        self.heap_pushes = 0;
        while let Some(rung) = self.rungs.last_mut() {
            while rung.next < rung.last && rung.buckets[rung.next].is_empty() {
                rung.next += 1;
            }
            let index = rung.next;
            let is_last = index == rung.last;
            rung.next += 1;
            let events = rung.buckets[index].len();
            let span = rung.buckets[index].span(self.clock);
            if !is_last && (events <= LONGEST_BOTTOM || span.0 == span.1) {
                self.through_bottom += events;
                return self.bottom.fill(&mut rung.buckets[index], span, &mut self.pool);
            }

            let mut bucket: Bucket<E> = mem::take(&mut rung.buckets[index]);
            if is_last {
                self.spare_rungs.extend(self.rungs.pop().filter(|rung| rung.last > 0));
            }
            if events > HANDFUL && self.rungs.len() < MOST_RUNGS {
                let mut finer = self.spare_rungs.pop().unwrap_or_else(Rung::new);
                self.adapt_fullness();
                finer.spread(self.clock, &mut bucket, span.0, self.fullness, &mut self.pool);
                self.rungs.push(finer);
            } else if events > 0 {
                return self.bottom.fill(&mut bucket, span, &mut self.pool);
            }
        }
    }

    fn adapt_fullness(&mut self) {
        if self.through_heap + self.through_bottom >= 256 {
            let share = mem::take(&mut self.through_heap) as f64 / mem::take(&mut self.through_bottom) as f64;
            let factor = if share > 0.06 {
                0.8
            } else if share < 0.03 {
                1.25
            } else {
                1.0
            };
            self.fullness = (self.fullness * factor).clamp(0.5, 6.0);
        }
    }

    /// Every event, in no order.
    pub fn iter(&self) -> impl Iterator<Item = &Envelope<E>> {
        let buckets = self.rungs.iter().flat_map(|rung| &rung.buckets).flat_map(Bucket::iter);
        self.bottom.events().iter().chain(self.heap.iter().map(|first| &first.0)).chain(buckets)
    }

    /// Hands over every event, in no order.
    pub fn drain(mut self, mut take: impl FnMut(Envelope<E>)) {
        std::iter::from_fn(|| self.bottom.pop())
            .chain(self.heap.drain().map(|first| first.0))
            .for_each(&mut take);
        for bucket in self.rungs.iter_mut().flat_map(|rung| &mut rung.buckets) {
            // A pool of its own, so that the memory is free for whoever takes the events.
            bucket.drain(&mut Pool::new(), |_, rest, _| rest.for_each(&mut take));
        }
    }
}

/// Makes the standard heap yield the earliest event first.
struct Earliest<E>(Envelope<E>);

impl<E> Ord for Earliest<E> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.key.cmp(&self.0.key)
    }
}

impl<E> PartialOrd for Earliest<E> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Earliest<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0.key == other.0.key
    }
}

impl<E> Eq for Earliest<E> {}
