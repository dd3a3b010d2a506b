//! Batches, output and errors as bytes. Only ranks of one build read them, so they carry no version.

use crate::engine::key::{Envelope, Key};
use crate::engine::transport::Batch;
use crate::engine::{Error, ErrorKind};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::{io, mem};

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
pub(in crate::engine) struct Codec<E> {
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

/// What goes to rank 0: what the recorder has packed, and the output.
pub(super) fn pack_output(records: &[u8], output: impl Iterator<Item = (Key, String)>) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(records.len() as u64, &mut bytes);
    bytes.extend_from_slice(records);
    for (key, text) in output {
        put_key(&key, &mut bytes);
        put(text.len() as u64, &mut bytes);
        bytes.extend_from_slice(text.as_bytes());
    }
    bytes
}

/// Returns the recorder's part.
pub(super) fn unpack_output<'b>(mut bytes: &'b [u8], output: &mut Vec<(Key, String)>) -> &'b [u8] {
    let records = take_bytes(&mut bytes);
    while !bytes.is_empty() {
        output.push((take_key(&mut bytes), String::from_utf8_lossy(take_bytes(&mut bytes)).into_owned()));
    }
    records
}

#[inline]
pub(in crate::engine) fn put(word: u64, bytes: &mut Vec<u8>) {
    bytes.extend_from_slice(&word.to_le_bytes());
}

#[inline]
pub(in crate::engine) fn take(bytes: &mut &[u8]) -> u64 {
    let (word, rest) = bytes.split_first_chunk().expect("a record is whole");
    *bytes = rest;
    u64::from_le_bytes(*word)
}

#[inline]
fn take_bytes<'b>(bytes: &mut &'b [u8]) -> &'b [u8] {
    let length = take(bytes) as usize;
    bytes.split_off(..length).expect("a record is whole")
}

#[inline]
pub(in crate::engine) fn put_key(key: &Key, bytes: &mut Vec<u8>) {
    let ends = u64::from(key.sender) << 32 | u64::from(key.target);
    bytes.extend_from_slice([key.time, key.rank, ends, key.serial].map(u64::to_le_bytes).as_flattened());
}

#[inline]
pub(in crate::engine) fn take_key(bytes: &mut &[u8]) -> Key {
    let (time, rank, ends, serial) = (take(bytes), take(bytes), take(bytes), take(bytes));
    Key { time, rank, sender: (ends >> 32) as u32, target: ends as u32, serial }
}

/// An error on its way to the other ranks: its key if it has one, its kind, and the kind's fields.
pub(super) type PackedError = (Vec<u8>, u8, [String; 2], [usize; 2], [f64; 2]);

pub(super) fn pack_error(error: &Error) -> PackedError {
    let mut key = Vec::new();
    error.key().inspect(|event| put_key(event, &mut key));
    let (kind, texts, counts, times) = match *error.kind() {
        ErrorKind::Panic { ref message, ref location } => (0, [&**message, location], [0; 2], [0.0; 2]),
        ErrorKind::InvalidDelay { delay } => (1, [""; 2], [0; 2], [delay; 2]),
        ErrorKind::UnknownTarget { target, processes } => (2, [""; 2], [target, processes], [0.0; 2]),
        ErrorKind::LookaheadBroken { target, delay, lookahead } => {
            (3, [""; 2], [target; 2], [delay, lookahead])
        }
        ErrorKind::TimeStandsStill => (4, [""; 2], [0; 2], [0.0; 2]),
        ErrorKind::OutOfMemory { needed, limit } => (5, [""; 2], [needed, limit.unwrap_or(0)], [0.0; 2]),
        ErrorKind::Interrupted { time } => (6, [""; 2], [0; 2], [time; 2]),
        ErrorKind::InvalidSetting(ref text) => (7, [&**text, ""], [0; 2], [0.0; 2]),
        ErrorKind::Serialization(ref text) => (8, [&**text, ""], [0; 2], [0.0; 2]),
        ErrorKind::Output(ref cause) => {
            return (key, 9, [cause.to_string(), String::new()], [0; 2], [0.0; 2]);
        }
        ref other => return (key, 10, [other.to_string(), String::new()], [0; 2], [0.0; 2]),
    };
    (key, kind, texts.map(str::to_owned), counts, times)
}

pub(super) fn unpack_error((key, kind, [text, location], counts, times): PackedError) -> Error {
    let kind = match kind {
        0 => ErrorKind::Panic { message: text, location },
        1 => ErrorKind::InvalidDelay { delay: times[0] },
        2 => ErrorKind::UnknownTarget { target: counts[0], processes: counts[1] },
        3 => ErrorKind::LookaheadBroken { target: counts[0], delay: times[0], lookahead: times[1] },
        4 => ErrorKind::TimeStandsStill,
        5 => ErrorKind::OutOfMemory { needed: counts[0], limit: Some(counts[1]).filter(|&limit| limit > 0) },
        6 => ErrorKind::Interrupted { time: times[0] },
        7 => ErrorKind::InvalidSetting(text),
        8 => ErrorKind::Serialization(text),
        9 => ErrorKind::Output(io::Error::other(text)),
        _ => ErrorKind::Ranks(text),
    };
    if key.is_empty() { kind.into() } else { Error::at(take_key(&mut &*key), kind) }
}
