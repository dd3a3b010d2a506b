//! Batches as bytes. Only ranks of one build read them, so they carry no version.

use crate::engine::base::audit::Audit;
use crate::engine::base::{
    Clock, Envelope, ErrorKind, Key, encoding, put, put_key, take, take_bytes, take_key,
};
use crate::engine::config::{Settings, Ties};
use crate::engine::exchange::Batch;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::fmt::Debug;

thread_local! {
    /// What it learns is about types, so it holds for later stretches and runs too.
    static AUDIT: RefCell<Audit> = RefCell::default();
}

/// What cannot be done with an event, and why.
type Failure = (&'static str, String);

/// Adds an event to `bytes`, if it will arrive as it is.
fn encode<E>(event: &E, bytes: &mut Vec<u8>) -> Result<(), Failure>
where
    E: Serialize + DeserializeOwned + Debug,
{
    let start = bytes.len();
    encoding::encode(event, bytes).map_err(|problem| ("serialised", problem))?;
    if size_of::<E>() == 0 {
        return Ok(());
    }
    let checked = AUDIT.with_borrow_mut(|audit| audit.check("event", event, bytes.len() - start));
    checked.map_err(|problem| ("deserialised", problem))
}

/// How events become bytes and back. Holding one is the proof that they can.
pub(super) struct Codec<E> {
    encode: fn(&E, &mut Vec<u8>) -> Result<(), Failure>,
    decode: fn(&[u8]) -> Result<E, String>,
    /// To name an event that cannot travel.
    clock: Clock,
    ties: Ties,
}

impl<E: Serialize + DeserializeOwned + Debug> Codec<E> {
    pub fn new(settings: &Settings) -> Self {
        Self { encode, decode: encoding::decode, clock: settings.clock, ties: settings.ties() }
    }
}

impl<E> Codec<E> {
    /// Empties a batch into bytes: its three counts, and then its events, anti-messages and promises.
    pub(super) fn pack(&self, batch: &mut Batch<E>) -> Result<Vec<u8>, ErrorKind> {
        let mut bytes = Vec::with_capacity(64 + 48 * (batch.events.len() + batch.antis.len()));
        for count in [batch.events.len(), batch.antis.len(), batch.promises.len()] {
            put(count as u64, &mut bytes);
        }
        for Envelope { key, event } in batch.events.drain(..) {
            put_key(&key, &mut bytes);
            put(0, &mut bytes);
            let start = bytes.len();
            (self.encode)(&event, &mut bytes)
                .map_err(|(verb, problem)| self.stranded(&key, verb, &problem))?;
            let length = (bytes.len() - start) as u64;
            bytes[start - 8..start].copy_from_slice(&length.to_le_bytes());
        }
        batch.antis.drain(..).for_each(|anti| put_key(&anti, &mut bytes));
        for (partition, time) in batch.promises.drain(..) {
            put(partition as u64, &mut bytes);
            put(time, &mut bytes);
        }
        Ok(bytes)
    }

    pub(super) fn unpack(&self, mut bytes: &[u8], batch: &mut Batch<E>) -> Result<(), ErrorKind> {
        let bytes = &mut bytes;
        let (events, antis, promises) = (take(bytes), take(bytes), take(bytes));
        for _ in 0..events {
            let key = take_key(bytes);
            let event = (self.decode)(take_bytes(bytes));
            let event = event.map_err(|problem| self.stranded(&key, "deserialised", &problem))?;
            batch.events.push(Envelope { key, event });
        }
        batch.antis.extend((0..antis).map(|_| take_key(bytes)));
        batch.promises.extend((0..promises).map(|_| (take(bytes) as usize, take(bytes))));
        Ok(())
    }

    fn stranded(&self, key: &Key, verb: &str, problem: &str) -> ErrorKind {
        let (sender, target, time) = (self.ties.sender_of(key), key.target, self.clock.read(key.time));
        ErrorKind::Serialization(format!(
            "the event from process {sender} to process {target} for time {time} cannot be {verb}: {problem}"
        ))
    }
}
