//! Delays and stalls that tests inject, so that rare orders of events become common.

use crate::engine::base::{Key, Mutex, lock};
use crate::engine::exchange::{Batch, Transport};
use rng_reversible::Clcg4;
use std::thread;
use std::time::Duration;

/// A transport that holds each batch back for a random number of the receiver's polls.
pub(crate) struct SlowTransport<E>(Vec<Mutex<Line<E>>>);

struct Line<E> {
    rng: Clcg4,
    polls: u64,
    parcels: Vec<Parcel<E>>,
}

struct Parcel<E> {
    from: usize,
    due: u64,
    batch: Batch<E>,
}

impl<E> SlowTransport<E> {
    pub fn new(partitions: usize, seed: u64) -> Self {
        let line =
            |at| Mutex::new(Line { rng: Clcg4::seeded(seed, at as u64), polls: 0, parcels: Vec::new() });
        Self((0..partitions).map(line).collect())
    }
}

impl<E: Send> Transport<E> for SlowTransport<E> {
    fn send(&self, from: usize, to: usize, batch: &mut Batch<E>) {
        let line = &mut *lock(&self.0[to]);
        let earlier = line.parcels.iter().rfind(|parcel| parcel.from == from).map_or(0, |parcel| parcel.due);
        let due = earlier.max(line.polls + line.rng.geometric(0.25));
        line.parcels.push(Parcel { from, due, batch: std::mem::take(batch) });
    }

    fn receive(&self, at: usize, batch: &mut Batch<E>) -> Key {
        let line = &mut *lock(&self.0[at]);
        line.polls += 1;
        for mut parcel in line.parcels.extract_if(.., |parcel| parcel.due <= line.polls) {
            batch.append(&mut parcel.batch);
        }
        line.parcels.iter().map(|parcel| parcel.batch.floor()).min().unwrap_or(Key::MAX)
    }
}

/// Stalls a thread now and then. Returns whether it should also hand its partitions over.
pub(crate) fn stall(rng: &mut Clcg4) -> bool {
    match rng.integer(0, 299) {
        0 => return true,
        1 => thread::sleep(Duration::from_micros(rng.integer(1, 200))),
        2..100 => thread::yield_now(),
        _ => {}
    }
    false
}
