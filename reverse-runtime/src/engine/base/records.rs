//! The records of which a checkpoint consists.
//!
//! A record is a label, the engine's own data, 32 bits of a value's [fingerprint], and the value. It is stored in
//! pieces, so that writing one takes little memory however large it is. Each piece starts with the kind of the
//! record, plus [`GOES_ON`] in all but the last, and its length in two bytes.

use super::encoding::{decode, decode_first, encode_in_pieces};
use crate::engine::base::fingerprint;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{self, Read, Write};

const GOES_ON: u8 = 0x80;

/// What a record holds. The numbers are part of the format.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RecordKind {
    Process = 1,
    Event = 2,
    Timer = 3,
    /// What a `Shared` points to.
    Table = 4,
    Global = 5,
}

/// A fault of a value's type, as opposed to one of the file.
pub(crate) fn bad_type(problem: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem)
}

pub(crate) struct RecordWriter<'a> {
    sink: &'a mut dyn Write,
    piece: Vec<u8>,
}

impl<'a> RecordWriter<'a> {
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self { sink, piece: Vec::new() }
    }

    /// Writes a record, given the value's fingerprint. A value that fits in one piece is also read back, since it
    /// would be too late to learn on resuming that its type cannot be. Returns the record's size.
    pub fn write<T: Serialize + DeserializeOwned>(
        &mut self,
        (kind, label): (RecordKind, u64),
        data: &impl Serialize,
        (fingerprint, value): (u64, &T),
    ) -> io::Result<usize> {
        let (mut written, mut spilled) = (Ok(()), 0);
        let spill = &mut |piece: &[u8]| {
            spilled += piece.len();
            if written.is_ok() {
                written = write_piece(self.sink, kind as u8 | GOES_ON, piece);
            }
        };
        self.piece.clear();
        encode_in_pieces(&(label, data), &mut self.piece, spill).map_err(bad_type)?;
        let start = self.piece.len();
        encode_in_pieces(&(short(fingerprint), value), &mut self.piece, spill).map_err(bad_type)?;
        if spilled == 0 {
            read_value::<T>(&self.piece[start..])
                .map_err(|problem| bad_type(format!("it cannot be read back: {problem}")))?;
        }
        written.and_then(|()| write_piece(self.sink, kind as u8, &self.piece))?;
        Ok(spilled + self.piece.len())
    }
}

fn short(fingerprint: u64) -> [u8; 4] {
    (fingerprint as u32).to_le_bytes()
}

fn write_piece(sink: &mut dyn Write, kind: u8, piece: &[u8]) -> io::Result<()> {
    let [low, high] = (piece.len() as u16).to_le_bytes();
    sink.write_all(&[kind, low, high])?;
    sink.write_all(piece)
}

/// Reads the next record into `body`. Returns its kind and label, and what follows the label.
pub(crate) fn read_record<'b>(
    source: &mut impl Read,
    body: &'b mut Vec<u8>,
) -> io::Result<(RecordKind, u64, &'b [u8])> {
    body.clear();
    let mut head = [GOES_ON, 0, 0];
    while head[0] & GOES_ON != 0 {
        source.read_exact(&mut head)?;
        let start = body.len();
        body.resize(start + usize::from(u16::from_le_bytes([head[1], head[2]])), 0);
        source.read_exact(&mut body[start..])?;
    }
    let kinds =
        [RecordKind::Process, RecordKind::Event, RecordKind::Timer, RecordKind::Table, RecordKind::Global];
    let kind = kinds.into_iter().find(|&kind| kind as u8 == head[0]);
    let mut rest = &body[..];
    match (kind, decode_first(&mut rest)) {
        (Some(kind), Ok(label)) => Ok((kind, label, rest)),
        _ => Err(io::Error::other("it has a record of an unknown kind")),
    }
}

/// Reads the end of a record: the fingerprint and the value.
pub(crate) fn read_value<T: Serialize + DeserializeOwned>(mut bytes: &[u8]) -> Result<T, String> {
    let expected: [u8; 4] = decode_first(&mut bytes)?;
    let value = decode(bytes)?;
    if short(fingerprint(&value)?) == expected {
        Ok(value)
    } else {
        Err("its names, types or values come out differently; does a variant marked `skip` come before one in use?".to_owned())
    }
}
