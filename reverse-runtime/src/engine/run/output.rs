//! The model's output, from the commit of its events to the sink.

use crate::engine::base::{Error, ErrorKind, Key, put_bytes, put_key, take_bytes, take_key};
use std::io::{BufWriter, Write};

pub(crate) type Sink<'a> = Box<dyn Write + Send + 'a>;

pub(super) struct Output<'a> {
    sink: BufWriter<Sink<'a>>,
    /// Text that is committed, in no order.
    pub waiting: Vec<(Key, String)>,
}

impl<'a> Output<'a> {
    pub fn new(sink: Sink<'a>) -> Self {
        Self { sink: BufWriter::new(sink), waiting: Vec::new() }
    }

    /// Writes out the waiting text, to which no earlier event can add any more.
    pub fn release(&mut self) -> Result<(), Error> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        self.waiting.sort_by_key(|(key, _)| *key);
        let written = self.waiting.drain(..).try_for_each(|(_, text)| self.sink.write_all(text.as_bytes()));
        written.and_then(|()| self.sink.flush()).map_err(|error| ErrorKind::Output(error).into())
    }

    /// Turns the waiting text into bytes, for rank 0.
    pub fn pack(&mut self, bytes: &mut Vec<u8>) {
        for (key, text) in self.waiting.drain(..) {
            put_key(&key, bytes);
            put_bytes(text.as_bytes(), bytes);
        }
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let key = take_key(&mut bytes);
            self.waiting.push((key, String::from_utf8_lossy(take_bytes(&mut bytes)).into_owned()));
        }
    }
}
