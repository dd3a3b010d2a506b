//! Unsorted lists of events, made of equal chunks so that memory follows the number of events.

use crate::engine::base::{Clock, Envelope, memory, os};
use std::mem;
use std::vec::Drain;

type Chunk<E> = Vec<Envelope<E>>;

/// Empty chunks. The last one freed is the next one used, while it is still in the cache.
pub(super) struct Pool<E> {
    free: Vec<Chunk<E>>,
    allocated: usize,
}

impl<E> Pool<E> {
    const CHUNK: usize = match 1024 / size_of::<Envelope<E>>() {
        ..4 => 4,
        events => events,
    };

    pub fn new() -> Self {
        Self { free: Vec::new(), allocated: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.allocated * Self::CHUNK * size_of::<Envelope<E>>()
    }

    fn take(&mut self) -> Chunk<E> {
        self.free.pop().unwrap_or_else(|| {
            self.allocated += 1;
            if self.bytes() % memory::STEP < Self::CHUNK * size_of::<Envelope<E>>() {
                memory::demand(memory::STEP);
            }
            Vec::with_capacity(Self::CHUNK)
        })
    }
}

pub(super) struct Bucket<E> {
    /// The chunk being filled. It has no capacity while the bucket is empty.
    tail: Chunk<E>,
    full: Vec<Chunk<E>>,
}

impl<E> Default for Bucket<E> {
    fn default() -> Self {
        Self { tail: Vec::new(), full: Vec::new() }
    }
}

impl<E> Bucket<E> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.tail.is_empty()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.full.len() * Pool::<E>::CHUNK + self.tail.len()
    }

    #[inline(always)]
    pub fn push(&mut self, envelope: Envelope<E>, pool: &mut Pool<E>) {
        self.push_with(pool, || Some(envelope));
    }

    #[inline(always)]
    pub fn push_with(&mut self, pool: &mut Pool<E>, take: impl FnOnce() -> Option<Envelope<E>>) {
        // A loop, so that the compiler knows that there is room.
        while self.tail.len() == self.tail.capacity() {
            self.add_chunk(pool);
        }
        let Some(envelope) = take() else { return };
        self.tail.push(envelope);
        // A chunk fills so slowly that it has left the cache by the time that its next line is needed.
        os::prefetch(self.tail.as_ptr_range().end.wrapping_byte_add(64));
    }

    #[inline(never)]
    fn add_chunk(&mut self, pool: &mut Pool<E>) {
        let filled = mem::replace(&mut self.tail, pool.take());
        if !filled.is_empty() {
            self.full.push(filled);
        }
    }

    /// The time of the event at `index`, in the order pushed.
    pub fn time_at(&self, index: usize) -> u64 {
        self.full.get(index / Pool::<E>::CHUNK).unwrap_or(&self.tail)[index % Pool::<E>::CHUNK].key.time
    }

    #[inline]
    pub fn for_each_time(&self, mut visit: impl FnMut(u64)) {
        for chunk in &self.full {
            chunk.iter().for_each(|envelope| visit(envelope.key.time));
        }
        self.tail.iter().for_each(|envelope| visit(envelope.key.time));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Envelope<E>> {
        self.full.iter().flatten().chain(&self.tail)
    }

    /// The least and the greatest time. Being the first pass over a bucket, it also fetches it.
    #[inline]
    pub fn span(&self, clock: Clock) -> (u64, u64) {
        if clock == Clock::Ticks {
            return self.span_as(u64::MAX, |time| time);
        }
        // As floats, for which the compiler makes no branch.
        let (least, greatest) = self.span_as(f64::INFINITY, f64::from_bits);
        (least.to_bits(), greatest.to_bits())
    }

    #[inline]
    fn span_as<T: Copy + Default + PartialOrd>(&self, top: T, read: impl Fn(u64) -> T) -> (T, T) {
        let (mut least, mut greatest) = (top, T::default());
        let mut visit = |envelope: &Envelope<E>| {
            let time = read(envelope.key.time);
            least = if least < time { least } else { time };
            greatest = if greatest > time { greatest } else { time };
        };
        for (index, chunk) in self.full.iter().enumerate() {
            self.full
                .get(index + 2)
                .unwrap_or(&self.tail)
                .iter()
                .step_by(2)
                .for_each(|later| os::prefetch(later));
            chunk.iter().for_each(&mut visit);
        }
        self.tail.iter().for_each(visit);
        (least, greatest)
    }

    /// Empties the bucket. `take` gets the time of the next event, and must take that one at least. Each chunk returns
    /// to the pool at once, where `take` can use it again.
    #[inline]
    pub fn drain(
        &mut self,
        pool: &mut Pool<E>,
        mut take: impl FnMut(u64, &mut Drain<'_, Envelope<E>>, &mut Pool<E>),
    ) {
        if self.is_empty() {
            return;
        }
        self.full.push(mem::take(&mut self.tail));
        for mut chunk in self.full.drain(..) {
            let mut events = chunk.drain(..);
            while let Some(next) = events.as_slice().first() {
                take(next.key.time, &mut events, pool);
            }
            drop(events);
            pool.free.push(chunk);
        }
    }
}
