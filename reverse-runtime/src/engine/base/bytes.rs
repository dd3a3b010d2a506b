//! Words and keys as bytes of a fixed width, which is quicker than serde for what is sent with every event.

use crate::engine::base::Key;

#[inline]
pub(crate) fn put(word: u64, bytes: &mut Vec<u8>) {
    bytes.extend_from_slice(&word.to_le_bytes());
}

#[inline]
pub(crate) fn take(bytes: &mut &[u8]) -> u64 {
    let (word, rest) = bytes.split_first_chunk().expect("a record is whole");
    *bytes = rest;
    u64::from_le_bytes(*word)
}

/// Adds bytes after their length.
pub(crate) fn put_bytes(part: &[u8], bytes: &mut Vec<u8>) {
    put(part.len() as u64, bytes);
    bytes.extend_from_slice(part);
}

#[inline]
pub(crate) fn take_bytes<'b>(bytes: &mut &'b [u8]) -> &'b [u8] {
    let length = take(bytes) as usize;
    bytes.split_off(..length).expect("a record is whole")
}

#[inline]
pub(crate) fn put_key(key: &Key, bytes: &mut Vec<u8>) {
    let ends = u64::from(key.sender) << 32 | u64::from(key.target);
    bytes.extend_from_slice([key.time, key.tie, ends, key.serial].map(u64::to_le_bytes).as_flattened());
}

#[inline]
pub(crate) fn take_key(bytes: &mut &[u8]) -> Key {
    let (time, tie, ends, serial) = (take(bytes), take(bytes), take(bytes), take(bytes));
    Key { time, tie, sender: (ends >> 32) as u32, target: ends as u32, serial }
}
