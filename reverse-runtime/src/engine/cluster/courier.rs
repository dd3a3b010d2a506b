//! A rank's traffic with the others, and GVT across ranks. Whichever thread ends a step does a turn of it.
//!
//! A round has three parts, and events are handled throughout.
//!
//! 1. The partitions of the rank report, as they do [within a program](crate::engine::gvt).
//! 2. The rank changes the colour of the records that it sends. It starts a reduction of its least key, and
//!    of how many records of the old colour it has sent, less those received.
//! 3. While that sum is not zero, the ranks reduce again. Once it is, they publish GVT and open a round.
//!
//! Why no record is missed. The counts of the old colour's sends are final, so a sum of zero means that each
//! is in its partition's inbox. Whatever was sent before a report has the old colour, so it has arrived before
//! the next round opens, which is all that the argument within a program needs. Two colours suffice, since
//! a rank can return to one only after all have given their last count of it.
//!
//! Output goes to rank 0 in records of the old colour, so a round's output is whole when the round ends. What
//! is gathered for a profile or for statistics goes with it.

use super::network::{Network, Summary};
use super::streams::{Incoming, Label, Outgoing};
use super::wire;
use crate::engine::gvt::Gvt;
use crate::engine::key::Key;
use crate::engine::settings::Ablation;
use crate::engine::supervisor::Supervisor;
use crate::engine::sync::{AtomicBool, Mutex, Ordering, Padded, lock};
use crate::engine::{Error, ErrorKind};
use std::sync::atomic::AtomicUsize;
use std::time::{Duration, Instant};
use std::{mem, thread};

/// With more bytes than this unsent, a rank handles no events. With more unread, it receives nothing.
const BACKLOG: usize = 4 << 20;
/// A pause in polling grows for this many empty polls, and up to this long.
const LONGEST_PAUSE: (u32, Duration) = (8, Duration::from_micros(50));

pub(super) struct Courier<'n> {
    rank: usize,
    without: Ablation,
    /// The records that have come for each partition of this rank.
    inboxes: Vec<Padded<Mutex<Vec<Vec<u8>>>>>,
    unread: AtomicUsize,
    unsent: AtomicUsize,
    outbox: Mutex<Outbox>,
    desk: Mutex<Desk<'n>>,
    /// Why an event was lost. Nothing may be sent or handled after that.
    breakdown: Mutex<Option<Error>>,
    is_broken: AtomicBool,
}

#[derive(Default)]
struct Outbox {
    streams: Outgoing,
    colour: usize,
    /// The records ever sent in each colour.
    sent: [i64; 2],
}

/// What only the thread whose turn it is may touch.
struct Desk<'n> {
    network: &'n mut dyn Network,
    streams: Incoming,
    message: Vec<u8>,
    received: [i64; 2],
    /// While ranks reduce: this one's summary, with all its sends in flight, and the closing colour.
    closing: Option<(Summary, usize)>,
    is_over: bool,
    /// On rank 0, the output of the other ranks: by colour as it comes, and that of rounds that have ended.
    arriving: [Vec<Vec<u8>>; 2],
    output: Vec<Vec<u8>>,
    /// How many polls running have found nothing, and when a busy thread should next poll.
    empty_polls: u32,
    next_poll: Instant,
    messages: u64,
}

impl<'n> Courier<'n> {
    pub fn new(network: &'n mut dyn Network, rank: usize, partitions: usize, without: Ablation) -> Self {
        let desk = Desk {
            network,
            streams: Incoming::default(),
            message: Vec::new(),
            received: [0; 2],
            closing: None,
            is_over: false,
            arriving: Default::default(),
            output: Vec::new(),
            empty_polls: 0,
            next_poll: Instant::now(),
            messages: 0,
        };
        Self {
            rank,
            without,
            inboxes: (0..partitions).map(|_| Padded(Mutex::default())).collect(),
            unread: AtomicUsize::new(0),
            unsent: AtomicUsize::new(0),
            outbox: Mutex::default(),
            desk: Mutex::new(desk),
            breakdown: Mutex::new(None),
            is_broken: AtomicBool::new(false),
        }
    }

    /// Sends a record to one of a rank's partitions, or else to its output.
    pub fn post(&self, to: usize, partition: Option<usize>, body: &[u8]) {
        let outbox = &mut *lock(&self.outbox);
        let label = Label { partition, colour: outbox.colour };
        outbox.sent[label.colour] += 1;
        let size = outbox.streams.push(to, label, body, !self.without.consolidation);
        self.unsent.fetch_add(size, Ordering::Relaxed);
    }

    /// Takes the records that have come for one of this rank's partitions.
    pub fn collect(&self, partition: usize) -> Vec<Vec<u8>> {
        let records = mem::take(&mut *lock(&self.inboxes[partition].0));
        if !records.is_empty() {
            self.unread.fetch_sub(records.iter().map(Vec::len).sum(), Ordering::Relaxed);
        }
        records
    }

    pub fn is_congested(&self) -> bool {
        self.unsent.load(Ordering::Relaxed) > BACKLOG
    }

    pub fn break_down(&self, cause: ErrorKind) {
        lock(&self.breakdown).get_or_insert(cause.into());
        self.is_broken.store(true, Ordering::Relaxed);
    }

    pub fn is_broken(&self) -> bool {
        self.is_broken.load(Ordering::Relaxed)
    }

    /// Sends, receives and moves GVT on, unless another thread is at it. Returns whether the run is over.
    pub fn take_turn(&self, gvt: &Gvt<&mut Supervisor<'_>>, is_busy: bool) -> bool {
        let Ok(mut desk) = self.desk.try_lock() else { return false };
        let desk = &mut *desk;
        if desk.is_over {
            return true;
        }
        if desk.closing.is_none()
            && let Some(summary) = gvt.when_reported(|supervisor, least| self.sum_up(supervisor, least))
        {
            self.close_colour(desk, summary);
        }
        self.dispatch(desk);
        let began = Instant::now();
        if is_busy && began < desk.next_poll {
            return false;
        }
        let has_mail = self.receive(desk);
        let total = Self::poll_round(desk);
        // Pauses go by what a poll costs, since where it is cheap a late message costs more.
        let is_empty = !has_mail && total.is_none() && !self.without.adaptive_polling;
        desk.empty_polls = if is_empty { LONGEST_PAUSE.0.min(desk.empty_polls + 1) } else { 0 };
        desk.next_poll = began + LONGEST_PAUSE.1.min(began.elapsed() * 2 * desk.empty_polls);
        if let Some(total) = total {
            desk.is_over = total.is_last();
            if !total.is_halt() {
                gvt.publish(total.least, |supervisor| {
                    Self::deliver_output(desk, supervisor);
                    supervisor.conclude_across_ranks(&total);
                });
            }
        }
        desk.is_over
    }

    fn sum_up(&self, supervisor: &mut Supervisor<'_>, least: Key) -> Summary {
        lock(&self.breakdown).take().into_iter().for_each(|cause| supervisor.note_failure(cause));
        self.forward_output(supervisor);
        supervisor.sum_up_rank(least)
    }

    fn forward_output(&self, supervisor: &mut Supervisor<'_>) {
        if self.rank > 0 {
            let records = supervisor.recorder.pack();
            if !(records.is_empty() && supervisor.output.is_empty()) {
                self.post(0, None, &wire::pack_output(&records, supervisor.output.drain(..)));
            }
        }
    }

    fn deliver_output(desk: &mut Desk<'_>, supervisor: &mut Supervisor<'_>) {
        for body in desk.output.drain(..) {
            supervisor.recorder.unpack(wire::unpack_output(&body, &mut supervisor.output));
        }
    }

    fn close_colour(&self, desk: &mut Desk<'_>, summary: Summary) {
        let mut outbox = lock(&self.outbox);
        desk.closing = Some((Summary { in_flight: outbox.sent[outbox.colour], ..summary }, outbox.colour));
        outbox.colour ^= 1;
        drop(outbox);
        // What is sent and received now need not wait for a second reduction.
        self.dispatch(desk);
        self.receive(desk);
        Self::reduce(desk);
    }

    fn reduce(desk: &mut Desk<'_>) {
        if let Some((summary, colour)) = desk.closing {
            let in_flight = summary.in_flight - desk.received[colour];
            desk.network.start_reduction(Summary { in_flight, ..summary });
        }
    }

    /// The summary of all ranks, once every record of the closing colour has arrived.
    fn poll_round(desk: &mut Desk<'_>) -> Option<Summary> {
        let (_, colour) = desk.closing?;
        let total = desk.network.poll_reduction()?;
        if total.in_flight != 0 {
            Self::reduce(desk);
            return None;
        }
        desk.closing = None;
        desk.output.append(&mut desk.arriving[colour]);
        Some(total)
    }

    fn dispatch(&self, desk: &mut Desk<'_>) {
        if self.unsent.load(Ordering::Relaxed) > 0 {
            let (messages, bytes) = lock(&self.outbox).streams.dispatch(desk.network);
            self.unsent.fetch_sub(bytes, Ordering::Relaxed);
            desk.messages += messages;
        }
    }

    /// Returns whether anything came.
    fn receive(&self, desk: &mut Desk<'_>) -> bool {
        let mut has_mail = false;
        desk.network.is_flushed();
        while self.unread.load(Ordering::Relaxed) <= BACKLOG
            && let Some(from) = desk.network.receive(&mut desk.message)
        {
            has_mail = true;
            desk.streams.push(from, &desk.message, |label, body| {
                desk.received[label.colour] += 1;
                let Some(partition) = label.partition else {
                    return desk.arriving[label.colour].push(body);
                };
                self.unread.fetch_add(body.len(), Ordering::Relaxed);
                lock(&self.inboxes[partition].0).push(body);
            });
        }
        has_mail
    }

    /// Once the threads have stopped: stops the other ranks too, if they do not know yet.
    pub fn halt(&self, supervisor: &mut Supervisor<'_>) {
        lock(&self.breakdown).take().into_iter().for_each(|cause| supervisor.note_failure(cause));
        let desk = &mut *lock(&self.desk);
        while !desk.is_over {
            if desk.closing.is_none() {
                self.close_colour(desk, Summary { failure: Key::MIN, ..Summary::NOTHING });
            }
            desk.is_over = self.await_round(desk).is_last();
        }
    }

    /// After [`halt`](Self::halt): brings all output to rank 0's supervisor, and leaves nothing on its way.
    pub fn drain(&self, supervisor: &mut Supervisor<'_>, summary: Summary) -> Summary {
        self.forward_output(supervisor);
        let desk = &mut *lock(&self.desk);
        self.close_colour(desk, summary);
        let total = self.await_round(desk);
        while !desk.network.is_flushed() {
            thread::yield_now();
        }
        Self::deliver_output(desk, supervisor);
        supervisor.statistics.rank_messages = desk.messages;
        total
    }

    fn await_round(&self, desk: &mut Desk<'_>) -> Summary {
        loop {
            self.dispatch(desk);
            self.receive(desk);
            (0..self.inboxes.len()).for_each(|partition| drop(self.collect(partition)));
            match Self::poll_round(desk) {
                Some(total) => return total,
                None => thread::yield_now(),
            }
        }
    }
}
