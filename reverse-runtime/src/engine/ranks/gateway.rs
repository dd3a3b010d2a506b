//! A rank's traffic with the others, and GVT across ranks. Whichever thread ends a step does a turn of it.
//!
//! A round has three parts, and events are handled throughout.
//!
//! 1. The partitions of the rank report, as they do within a program.
//! 2. The rank changes the colour of the records that it sends. It starts a reduction of its least key, and
//!    of how many records of the old colour it has sent, less those received.
//! 3. While that sum is not zero, the ranks reduce again. Once it is, they publish GVT and open a round.
//!
//! Why no record is missed. The counts of the old colour's sends are final, so a sum of zero means that each
//! is in its partition's inbox. Whatever was sent before a report has the old colour, so it has arrived before
//! the next round opens, which is all that the argument within a program needs. Two colours suffice, since
//! a rank can return to one only after all have given their last count of it.
//!
//! A [`Parcel`] goes to rank 0 in a record of the old colour, so a round's output is whole when the round ends.

use super::network::Network;
use super::streams::{Incoming, Label, Outgoing};
use super::{Parcel, Rounds};
use crate::engine::base::{AtomicBool, Error, ErrorKind, Key, Mutex, Ordering, Padded, ablation, lock};
use crate::engine::exchange::{Decision, Report};
use std::sync::atomic::AtomicUsize;
use std::time::{Duration, Instant};
use std::{mem, thread};

/// With more bytes than this unsent, a rank handles no events. With more unread, it receives nothing.
const BACKLOG: usize = 4 << 20;
/// A pause in polling grows for this many empty polls, and up to this long.
const LONGEST_PAUSE: (u32, Duration) = (8, Duration::from_micros(50));

pub(super) struct Gateway<'n> {
    /// The records that have come for each partition of this rank.
    inboxes: Vec<Padded<Mutex<Vec<Vec<u8>>>>>,
    unread: AtomicUsize,
    unsent: AtomicUsize,
    outbox: Mutex<Outbox>,
    progress: Mutex<Progress<'n>>,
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
struct Progress<'n> {
    network: &'n mut dyn Network,
    streams: Incoming,
    message: Vec<u8>,
    received: [i64; 2],
    /// While ranks reduce: this one's report, with all its sends in flight, and the closing colour.
    closing: Option<(Report, usize)>,
    is_over: bool,
    /// On rank 0, the parcels of the other ranks: by colour as it comes, and that of rounds that have ended.
    arriving: [Vec<Parcel>; 2],
    parcels: Vec<Parcel>,
    /// How many polls running have found nothing, and when a busy thread should next poll.
    empty_polls: u32,
    next_poll: Instant,
    messages: u64,
}

impl<'n> Gateway<'n> {
    pub fn new(network: &'n mut dyn Network, partitions: usize) -> Self {
        let progress = Progress {
            network,
            streams: Incoming::default(),
            message: Vec::new(),
            received: [0; 2],
            closing: None,
            is_over: false,
            arriving: Default::default(),
            parcels: Vec::new(),
            empty_polls: 0,
            next_poll: Instant::now(),
            messages: 0,
        };
        Self {
            inboxes: (0..partitions).map(|_| Padded(Mutex::default())).collect(),
            unread: AtomicUsize::new(0),
            unsent: AtomicUsize::new(0),
            outbox: Mutex::default(),
            progress: Mutex::new(progress),
            breakdown: Mutex::new(None),
            is_broken: AtomicBool::new(false),
        }
    }

    /// Sends a record to one of a rank's partitions, or else as a parcel.
    pub fn post(&self, to: usize, partition: Option<usize>, body: &[u8]) {
        let outbox = &mut *lock(&self.outbox);
        let label = Label { partition, colour: outbox.colour };
        outbox.sent[label.colour] += 1;
        let size = outbox.streams.push(to, label, body, !ablation::is_off("consolidation"));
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

    /// Sends, receives and moves GVT on, unless another thread is at it. Returns whether the threads are to stop.
    pub fn take_turn(&self, rounds: &dyn Rounds, is_busy: bool) -> bool {
        let Ok(mut progress) = self.progress.try_lock() else { return false };
        let progress = &mut *progress;
        if progress.is_over {
            return true;
        }
        if progress.closing.is_none()
            && let Some((report, parcel)) = rounds.sum_up()
        {
            let failure = if self.is_broken() { Key::MIN } else { report.failure };
            self.close_colour(progress, Report { failure, ..report }, &parcel);
        }
        self.dispatch(progress);
        let began = Instant::now();
        if is_busy && began < progress.next_poll {
            return false;
        }
        let has_mail = self.receive(progress, BACKLOG);
        let total = Self::poll_round(progress);
        // Pauses go by what a poll costs, since where it is cheap a late message costs more.
        let is_empty = !has_mail && total.is_none() && !ablation::is_off("adaptive-polling");
        progress.empty_polls = if is_empty { LONGEST_PAUSE.0.min(progress.empty_polls + 1) } else { 0 };
        progress.next_poll = began + LONGEST_PAUSE.1.min(began.elapsed() * 2 * progress.empty_polls);
        if let Some(total) = total {
            progress.is_over = !rounds.conclude(&total, mem::take(&mut progress.parcels));
        }
        progress.is_over
    }

    fn close_colour(&self, progress: &mut Progress<'_>, report: Report, parcel: &[u8]) {
        if !parcel.is_empty() {
            self.post(0, None, parcel);
        }
        let mut outbox = lock(&self.outbox);
        progress.closing = Some((Report { in_flight: outbox.sent[outbox.colour], ..report }, outbox.colour));
        outbox.colour ^= 1;
        drop(outbox);
        // What is sent and received now need not wait for a second reduction.
        self.dispatch(progress);
        self.receive(progress, BACKLOG);
        Self::reduce(progress);
    }

    fn reduce(progress: &mut Progress<'_>) {
        if let Some((report, colour)) = progress.closing {
            let in_flight = report.in_flight - progress.received[colour];
            progress.network.start_reduction(Report { in_flight, ..report });
        }
    }

    /// The report of all ranks, once every record of the closing colour has arrived.
    fn poll_round(progress: &mut Progress<'_>) -> Option<Report> {
        let (_, colour) = progress.closing?;
        let total = progress.network.poll_reduction()?;
        if total.in_flight != 0 {
            Self::reduce(progress);
            return None;
        }
        progress.closing = None;
        progress.parcels.append(&mut progress.arriving[colour]);
        Some(total)
    }

    fn dispatch(&self, progress: &mut Progress<'_>) {
        if self.unsent.load(Ordering::Relaxed) > 0 {
            let (messages, bytes) = lock(&self.outbox).streams.dispatch(progress.network);
            self.unsent.fetch_sub(bytes, Ordering::Relaxed);
            progress.messages += messages;
        }
    }

    /// Receives while no more than `backlog` bytes are unread. Returns whether anything came.
    fn receive(&self, progress: &mut Progress<'_>, backlog: usize) -> bool {
        let mut has_mail = false;
        progress.network.is_flushed();
        while self.unread.load(Ordering::Relaxed) <= backlog
            && let Some(from) = progress.network.receive(&mut progress.message)
        {
            has_mail = true;
            progress.streams.push(from, &progress.message, |label, body| {
                progress.received[label.colour] += 1;
                let Some(partition) = label.partition else {
                    return progress.arriving[label.colour].push(body);
                };
                self.unread.fetch_add(body.len(), Ordering::Relaxed);
                lock(&self.inboxes[partition].0).push(body);
            });
        }
        has_mail
    }

    /// Takes part in rounds until one stops all ranks, and makes the next one do so.
    pub fn halt(&self) {
        let progress = &mut *lock(&self.progress);
        while !progress.is_over {
            if progress.closing.is_none() {
                self.close_colour(progress, Report { failure: Key::MIN, ..Report::NOTHING }, &[]);
            }
            progress.is_over = self.await_round(progress).decide() != Decision::GoOn;
        }
    }

    /// A round after which nothing is on its way.
    pub fn drain(&self, report: Report, parcel: &[u8]) -> (Report, Vec<Parcel>) {
        let progress = &mut *lock(&self.progress);
        self.close_colour(progress, report, parcel);
        let total = self.await_round(progress);
        while !progress.network.is_flushed() {
            thread::yield_now();
        }
        (total, mem::take(&mut progress.parcels))
    }

    /// No partition reads meanwhile, so there can be no bound on what is unread.
    fn await_round(&self, progress: &mut Progress<'_>) -> Report {
        loop {
            self.dispatch(progress);
            self.receive(progress, usize::MAX);
            match Self::poll_round(progress) {
                Some(total) => return total,
                None => thread::yield_now(),
            }
        }
    }

    pub fn messages(&self) -> u64 {
        lock(&self.progress).messages
    }

    pub fn take_breakdown(&self) -> Option<Error> {
        lock(&self.breakdown).take()
    }
}
