//! Global virtual time (GVT): a key below which nothing can be handled or undone any more.
//!
//! It is computed in rounds, with no barrier. Each partition, when it next looks, sees that a round is
//! open, takes in its mail, and reports the least of what it holds and of what it has sent since its
//! previous report. Once all have, on all ranks, the minimum is published, which opens the next round.
//!
//! Why no message is missed. One sent before its sender's previous report was sent before this round
//! opened, so its receiver has it when reporting. One sent between the two reports is in the sender's.
//! One sent later comes from an event or a rollback at or above something that was reported, and a child
//! sorts after its parent.
//!
//! No events are left when the minimum is [`Key::MAX`]: nothing is pending and nothing is on its way.

use super::round::{Notice, Report};
use crate::engine::base::{AtomicU64, Key, Mutex, Ordering, Padded, lock};

/// `L` is a ledger, to which partitions add whatever else should be gathered once a round.
pub(crate) struct Gvt<L> {
    /// The open round, counted from 1. It changes only under the lock.
    round: Padded<AtomicU64>,
    state: Padded<Mutex<State<L>>>,
    partitions: usize,
}

// In this order, what changes in every round shares few cache lines.
#[repr(C)]
struct State<L> {
    reports: usize,
    ledger: L,
    notice: Notice,
    sum: Report,
}

/// A partition's side of the protocol.
pub(crate) struct Reporter {
    /// The result of the last round, as last read.
    pub notice: Notice,
    seen: u64,
    reported: u64,
    least_sent: Key,
}

impl Reporter {
    pub fn new() -> Self {
        Self { notice: Notice::FIRST, seen: 1, reported: 0, least_sent: Key::MAX }
    }

    #[inline]
    pub fn note_sent(&mut self, key: Key) {
        self.least_sent = self.least_sent.min(key);
    }
}

impl<L> Gvt<L> {
    pub fn new(partitions: usize, ledger: L) -> Self {
        let state = State { notice: Notice::FIRST, sum: Report::NOTHING, reports: 0, ledger };
        Self { round: Padded(AtomicU64::new(1)), state: Padded(Mutex::new(state)), partitions }
    }

    /// Brings `reporter.notice` up to date.
    pub fn refresh(&self, reporter: &mut Reporter) {
        if self.round.0.load(Ordering::Acquire) != reporter.seen {
            let state = lock(&self.state.0);
            (reporter.notice, reporter.seen) = (state.notice, self.round.0.load(Ordering::Relaxed));
        }
    }

    /// Whether the open round awaits this partition. If so, it should receive, and then report.
    pub fn is_due(&self, reporter: &Reporter) -> bool {
        self.round.0.load(Ordering::Acquire) != reporter.reported
    }

    /// Adds a partition's report. `contribute` gets the ledger and the previous GVT. Returns whether all
    /// partitions of this rank have now reported.
    #[inline]
    pub fn report(
        &self,
        reporter: &mut Reporter,
        report: &Report,
        contribute: impl FnOnce(&mut L, Key),
    ) -> bool {
        let state = &mut *lock(&self.state.0);
        state.sum.add(report);
        state.sum.least = state.sum.least.min(reporter.least_sent);
        state.reports += 1;
        reporter.least_sent = Key::MAX;
        reporter.reported += 1;
        (reporter.notice, reporter.seen) = (state.notice, reporter.reported);
        contribute(&mut state.ledger, state.notice.gvt);
        state.reports == self.partitions
    }

    /// If every partition has reported, calls `sum_up` with the ledger and the sum of their reports.
    pub fn when_reported<T>(&self, sum_up: impl FnOnce(&mut L, &Report) -> T) -> Option<T> {
        let state = &mut *lock(&self.state.0);
        (state.reports == self.partitions).then(|| sum_up(&mut state.ledger, &state.sum))
    }

    /// Ends a round in which every partition has reported. If `conclude` gives a notice, that is published and
    /// the next round opens. Returns whether it did.
    pub fn close(&self, conclude: impl FnOnce(&mut L) -> Option<Notice>) -> bool {
        let state = &mut *lock(&self.state.0);
        let Some(notice) = conclude(&mut state.ledger) else { return false };
        (state.notice, state.reports) = (notice, 0);
        state.sum.clear();
        self.round.0.fetch_add(1, Ordering::Release);
        true
    }
}
