//! A row of buckets of equal width in time.

use super::bucket::{Bucket, Pool};
use crate::engine::base::Clock;

/// How many times are sampled to estimate the median.
const SAMPLE: usize = 31;
/// How far the buckets reach, in multiples of the distance to the median.
const REACH: usize = 10;
/// The most events that a bucket is meant to hold.
pub(super) const FULLEST: usize = 1024;

pub(super) struct Rung<E> {
    start: u64,
    buckets_per_time: f64,
    /// The first bucket that has not been opened.
    pub next: usize,
    /// The bucket that takes everything beyond the others.
    pub last: usize,
    last_position: f64,
    /// May be longer than `last + 1`, from earlier use.
    pub buckets: Vec<Bucket<E>>,
}

impl<E> Rung<E> {
    /// A rung of one bucket, which takes every time.
    pub fn new() -> Self {
        let buckets = vec![Bucket::default()];
        Self { start: 0, buckets_per_time: 0.0, next: 0, last: 0, last_position: 0.0, buckets }
    }

    /// Never decreases with `time`, whatever the rounding, which is all that the order depends on.
    #[inline(always)]
    pub fn bucket_of(&self, clock: Clock, time: u64) -> usize {
        let position = clock.distance(self.start, time) * self.buckets_per_time;
        let position = if position > 0.0 { position } else { 0.0 };
        let position = if position < self.last_position { position } else { self.last_position };
        // Adding 2^52 leaves the rounded number in the low bits, at less cost than a cast.
        (position + 4_503_599_627_370_496.0).to_bits() as u32 as usize
    }

    /// Fits this empty rung to the events of `source`, the least of whose times is `least`, and moves
    /// them in. The median sets the scale, so that outliers cannot stretch the buckets, which
    /// are to hold about `fullness` times the square root of the number of events.
    pub fn spread(
        &mut self,
        clock: Clock,
        source: &mut Bucket<E>,
        least: u64,
        fullness: f64,
        pool: &mut Pool<E>,
    ) {
        let events = source.len();
        let mut sample: [u64; SAMPLE] = std::array::from_fn(|index| source.time_at(index * events / SAMPLE));
        let median = *sample.select_nth_unstable(SAMPLE / 2).1;

        let per_bucket = (((events as f64).sqrt() * fullness) as usize).clamp(4, FULLEST);
        let to_median = (events / 2).div_ceil(per_bucket);
        self.start = least;
        self.buckets_per_time = (to_median as f64 / clock.distance(least, median)).min(f64::MAX);
        self.next = 0;
        self.last = if median > self.start { to_median * REACH } else { 1 };
        self.last_position = self.last as f64;
        if self.buckets.len() <= self.last {
            self.buckets.resize_with(self.last + 1, Bucket::default);
        }
        source.drain(pool, |time, rest, pool| {
            let bucket = self.bucket_of(clock, time);
            self.buckets[bucket].push_with(pool, || rest.next());
        });
    }
}
