//! A stream of bytes from one rank to rank 0, while the run is paused.

use super::network::{LONGEST_MESSAGE, Network};
use super::peers::Peers;
use crate::engine::base::Error;
use std::io::{self, Write};
use std::thread;

/// The sender's end. An empty message ends the stream, when this is dropped.
struct Funnel<'n> {
    network: &'n mut dyn Network,
    message: Vec<u8>,
}

impl Funnel<'_> {
    fn send(&mut self) {
        while !self.network.try_send(0, &mut self.message) {
            self.network.is_flushed();
            thread::yield_now();
        }
    }
}

impl Write for Funnel<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.message.len() == LONGEST_MESSAGE {
            self.send();
        }
        let taken = bytes.len().min(LONGEST_MESSAGE - self.message.len());
        self.message.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Funnel<'_> {
    fn drop(&mut self) {
        if !self.message.is_empty() {
            self.send();
        }
        self.send();
        while !self.network.is_flushed() {
            thread::yield_now();
        }
    }
}

impl Peers {
    /// Has `write` run on rank `from`, and what it writes go to the `sink` of rank 0. All ranks must call this.
    /// Returns what `write` did on that rank, and the default on the others.
    pub(crate) fn funnel<T: Default>(
        &self,
        from: usize,
        sink: Option<&mut dyn Write>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> Result<io::Result<T>, Error> {
        self.with_network(|network| match (sink, network) {
            (Some(sink), _) if from == self.rank => write(sink),
            (Some(sink), Some(network)) => receive(network, sink).map(|()| T::default()),
            (None, Some(network)) if from == self.rank => write(&mut Funnel { network, message: Vec::new() }),
            _ => Ok(T::default()),
        })
    }
}

/// Copies the stream of the one rank that sends to `sink`. It reads to the end even if that fails.
fn receive(network: &mut dyn Network, sink: &mut dyn Write) -> io::Result<()> {
    let (mut message, mut written) = (Vec::new(), Ok(()));
    loop {
        match network.receive(&mut message) {
            Some(_) if message.is_empty() => return written,
            Some(_) => written = written.and_then(|()| sink.write_all(&message)),
            None => thread::yield_now(),
        }
    }
}
