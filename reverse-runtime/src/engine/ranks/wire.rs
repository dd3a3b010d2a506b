//! Batches and values as bytes. Only ranks of one build read them, so they carry no version.

use crate::engine::base::{Envelope, ErrorKind, Key, put, put_key, take, take_bytes, take_key};
use crate::engine::exchange::Batch;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::mem;

pub(super) fn encode<T: Serialize>(value: &T, bytes: &mut Vec<u8>) -> Result<(), String> {
    *bytes = postcard::to_extend(value, mem::take(bytes)).map_err(explain)?;
    Ok(())
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    match postcard::take_from_bytes(bytes).map_err(explain)? {
        (value, []) => Ok(value),
        _ => Err("its `Deserialize` reads less than its `Serialize` writes".to_owned()),
    }
}

#[cold]
fn explain(error: postcard::Error) -> String {
    use postcard::Error::{SerdeDeCustom, SerdeSerCustom, SerializeSeqLengthUnknown, WontImplement};
    match error {
        SerdeSerCustom => "its `Serialize` returned an error".to_owned(),
        SerdeDeCustom => "its `Deserialize` returned an error".to_owned(),
        WontImplement | SerializeSeqLengthUnknown => {
            "the format has no field names, so serde's `untagged`, `tag` and `flatten` do not work".to_owned()
        }
        other => format!("{other}; does it use serde's `skip_serializing_if`?"),
    }
}

/// How events become bytes and back. Holding one is the proof that they can.
pub(super) struct Codec<E> {
    encode: fn(&E, &mut Vec<u8>) -> Result<(), String>,
    decode: fn(&[u8]) -> Result<E, String>,
}

impl<E: Serialize + DeserializeOwned> Codec<E> {
    pub fn new() -> Self {
        Self { encode, decode }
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
            (self.encode)(&event, &mut bytes).map_err(|problem| stranded(&key, "serialised", &problem))?;
            let length = (bytes.len() - start) as u64;
            bytes[start - 8..start].copy_from_slice(&length.to_le_bytes());
        }
        batch.antis.drain(..).for_each(|anti| put_key(&anti, &mut bytes));
        for (partition, time) in batch.promises.drain(..) {
            put(partition as u64, &mut bytes);
            put(time.to_bits(), &mut bytes);
        }
        Ok(bytes)
    }

    pub(super) fn unpack(&self, mut bytes: &[u8], batch: &mut Batch<E>) -> Result<(), ErrorKind> {
        let bytes = &mut bytes;
        let (events, antis, promises) = (take(bytes), take(bytes), take(bytes));
        for _ in 0..events {
            let key = take_key(bytes);
            let event = (self.decode)(take_bytes(bytes));
            let event = event.map_err(|problem| stranded(&key, "deserialised", &problem))?;
            batch.events.push(Envelope { key, event });
        }
        batch.antis.extend((0..antis).map(|_| take_key(bytes)));
        batch.promises.extend((0..promises).map(|_| (take(bytes) as usize, f64::from_bits(take(bytes)))));
        Ok(())
    }
}

fn stranded(key: &Key, verb: &str, problem: &str) -> ErrorKind {
    let (sender, target, time) = (key.sender, key.target, key.time());
    ErrorKind::Serialization(format!(
        "the event from process {sender} to process {target} for time {time} cannot be {verb}: {problem}"
    ))
}
