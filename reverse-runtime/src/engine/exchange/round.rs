//! What goes into a round of GVT, and what comes out of it.
//!
//! Each partition gives a [`Report`]. The reports of all partitions on all ranks are merged, and
//! [`Report::decide`] turns that sum into a [`Decision`]. It reads nothing else, so every rank decides alike.
//!
//! Why a stop comes in time. Whenever GVT passes the event that called it, that event had been handled before its
//! partition reported, so the same round carries the stop. GVT is then cut back to the stop's limit, so nothing
//! beyond it commits. A conservative partition runs less than one lookahead past the GVT before, which is within
//! that limit too.

use crate::engine::base::{Key, Stop};

/// What a partition, a rank or a whole run brings to a round. It travels between ranks as it lies in memory.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Report {
    /// The least key held or lately sent.
    pub least: Key,
    pub committed: u64,
    pub processed: u64,
    /// The time spent handling events.
    pub busy_nanos: u64,
    /// The memory that the engine holds.
    pub bytes: u64,
    /// The most threads at work on one rank.
    pub threads: u64,
    /// The first event that has stopped the run. It may yet be undone, unless it lies below `least`.
    pub stop: Stop,

    // A rank adds the rest to the sum of its partitions.
    /// The run pauses when all events below this have been handled.
    pub limit: Key,
    /// The first event that has failed for good. [`Key::MIN`] halts the run wherever it is.
    pub failure: Key,
    pub request: Request,
    /// Records between ranks that were sent, less those received.
    pub in_flight: i64,
    /// 1 if the next round is to bring all ranks' readings to rank 0.
    pub wants_sample: u64,
}

/// A reason to pause before the limit. Of several, the last in this list counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u64)]
pub(crate) enum Request {
    None,
    /// To go on sequentially if in parallel, and in parallel if not.
    Switch,
    Checkpoint,
    WallTime,
    Interrupt,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decision {
    GoOn,
    /// At the limit, or sooner on request.
    Pause(Request),
    Fail,
}

/// What partitions learn from a round.
#[derive(Clone, Copy)]
pub(crate) struct Notice {
    /// [`Key::MIN`] until every partition has reported once.
    pub gvt: Key,
    /// No event at or above this may run.
    pub limit: Key,
    /// Whether speculation should be minimal.
    pub is_short_of_memory: bool,
}

impl Notice {
    pub const FIRST: Self = Self { gvt: Key::MIN, limit: Key::MIN, is_short_of_memory: false };
}

impl Report {
    pub const NOTHING: Self = Self {
        least: Key::MAX,
        limit: Key::MAX,
        failure: Key::MAX,
        stop: Stop::NONE,
        request: Request::None,
        committed: 0,
        processed: 0,
        busy_nanos: 0,
        bytes: 0,
        threads: 0,
        in_flight: 0,
        wants_sample: 0,
    };

    /// Adds the report of a partition.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.least = self.least.min(other.least);
        self.committed += other.committed;
        self.processed += other.processed;
        self.busy_nanos += other.busy_nanos;
        self.bytes += other.bytes;
        self.threads = self.threads.max(other.threads);
        if other.stop.event != Key::MAX {
            self.stop = self.stop.min(other.stop);
        }
    }

    /// Takes out all that [`add`](Self::add) has added. Threads pass this memory round, so it writes little.
    #[inline]
    pub fn clear(&mut self) {
        (self.least, self.committed, self.processed) = (Key::MAX, 0, 0);
        (self.busy_nanos, self.bytes, self.threads) = (0, 0, 0);
        if self.stop.event != Key::MAX {
            self.stop = Stop::NONE;
        }
    }

    /// The sum of the reports of two ranks.
    pub fn merge(mut self, other: Self) -> Self {
        self.add(&other);
        Self {
            limit: self.limit.min(other.limit),
            failure: self.failure.min(other.failure),
            request: self.request.max(other.request),
            in_flight: self.in_flight + other.in_flight,
            wants_sample: self.wants_sample | other.wants_sample,
            ..self
        }
    }

    /// Whether some rank has given up, in which case `least` may have missed something.
    #[inline]
    pub fn is_halt(&self) -> bool {
        self.failure == Key::MIN
    }

    /// Where the run must pause, given the sum of all reports.
    #[inline]
    pub fn limit(&self) -> Key {
        if self.stop.event < self.least { self.limit.min(self.stop.limit) } else { self.limit }
    }

    /// The new GVT, given the sum of all reports. It never passes the limit.
    #[inline]
    pub fn gvt(&self) -> Key {
        self.least.min(self.limit())
    }

    /// What the run does next, given the sum of all reports.
    #[inline]
    pub fn decide(&self) -> Decision {
        if self.failure != Key::MAX && self.failure <= self.least {
            Decision::Fail
        } else if self.least >= self.limit() {
            Decision::Pause(Request::None)
        } else if self.request == Request::None {
            Decision::GoOn
        } else {
            Decision::Pause(self.request)
        }
    }
}
