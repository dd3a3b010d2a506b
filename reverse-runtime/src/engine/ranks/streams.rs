//! Between two ranks runs one stream of records, cut into messages wherever the length asks for it.
//!
//! Records from all threads join the newest message that is still waiting, so a message carries whatever
//! there is when it leaves, and never waits for more. Only ranks with something on its way take memory.

use super::network::{LONGEST_MESSAGE, Network};
use crate::engine::base::{put, take};
use std::collections::{BTreeMap, VecDeque};

const HEADER: usize = 16;

/// What precedes the body of a record, besides its length.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// Which of the receiver's partitions it is for, or `None` for a parcel.
    pub partition: Option<usize>,
    /// 0 or 1: see the [gateway](super::gateway).
    pub colour: usize,
}

#[derive(Default)]
pub(super) struct Outgoing(BTreeMap<usize, VecDeque<Vec<u8>>>);

impl Outgoing {
    /// Adds a record to the stream for rank `to`. Returns its size.
    pub fn push(&mut self, to: usize, label: Label, body: &[u8], consolidate: bool) -> usize {
        let messages = self.0.entry(to).or_default();
        if messages.back().is_none_or(|last| !consolidate || last.len() + HEADER > LONGEST_MESSAGE) {
            messages.push_back(Vec::with_capacity(LONGEST_MESSAGE.min(HEADER + body.len())));
        }
        let last = messages.back_mut().expect("there is a message");
        put(body.len() as u64, last);
        put((label.partition.map_or(0, |partition| partition + 1) * 2 + label.colour) as u64, last);
        let (first, rest) = body.split_at(body.len().min(LONGEST_MESSAGE - last.len()));
        last.extend_from_slice(first);
        messages.extend(rest.chunks(LONGEST_MESSAGE).map(<[u8]>::to_vec));
        HEADER + body.len()
    }

    /// Gives the network all that it will take. Returns how many messages and bytes that was.
    pub fn dispatch(&mut self, network: &mut dyn Network) -> (u64, usize) {
        let mut sent = (0, 0);
        self.0.retain(|&to, messages| {
            while let Some(length) = messages.front().map(Vec::len)
                && network.try_send(to, &mut messages[0])
            {
                messages.pop_front();
                sent = (sent.0 + 1, sent.1 + length);
            }
            !messages.is_empty()
        });
        sent
    }
}

/// For each sender, the record of which only a part has come, and its full length.
#[derive(Default)]
pub(super) struct Incoming(BTreeMap<usize, (Label, usize, Vec<u8>)>);

impl Incoming {
    /// Takes in a message, and delivers the records that it completes.
    pub fn push(&mut self, from: usize, mut message: &[u8], mut deliver: impl FnMut(Label, Vec<u8>)) {
        while !message.is_empty() {
            let (label, length, mut body) = self.0.remove(&from).unwrap_or_else(|| {
                let (length, word) = (take(&mut message) as usize, take(&mut message) as usize);
                let label = Label { partition: (word / 2).checked_sub(1), colour: word % 2 };
                (label, length, Vec::with_capacity(length))
            });
            let part;
            (part, message) = message.split_at(message.len().min(length - body.len()));
            body.extend_from_slice(part);
            if body.len() == length {
                deliver(label, body);
            } else {
                self.0.insert(from, (label, length, body));
            }
        }
    }
}
