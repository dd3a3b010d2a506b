//! All that the engine asks of a network. MPI provides it, and so does a double for tests.

use crate::engine::key::Key;

/// The most bytes in one message. Anything longer travels in pieces.
pub(super) const LONGEST_MESSAGE: usize = 256 << 10;

/// One rank's end of a network. All ranks must make the same reductions and gathers, in one order.
pub(super) trait Network: Send {
    /// Starts to send a message and takes it, unless that receiver has too much unread. Never waits.
    fn try_send(&mut self, to: usize, message: &mut Vec<u8>) -> bool;

    /// Whether all sends have completed.
    fn is_flushed(&mut self) -> bool;

    /// Replaces `message` with one that has arrived, and returns its sender. One sender's come in order.
    fn receive(&mut self, message: &mut Vec<u8>) -> Option<usize>;

    /// Starts to merge one summary from each rank. The previous reduction must have finished.
    fn start_reduction(&mut self, summary: Summary);

    /// The result of the reduction, once it has finished.
    fn poll_reduction(&mut self) -> Option<Summary>;

    /// Waits for the bytes of every rank.
    fn all_gather(&mut self, bytes: &[u8]) -> Vec<Vec<u8>>;

    /// Whether threads may take turns at calling it.
    fn allows_threads(&self) -> bool {
        true
    }
}

/// What a rank, or a set of ranks, brings to a round of GVT.
#[derive(Clone, Copy)]
#[repr(C)]
pub(in crate::engine) struct Summary {
    /// The least key held or lately sent.
    pub least: Key,
    /// The first event that has failed for good. [`Key::MIN`] stops the run wherever it is.
    pub failure: Key,
    /// Records of the closing colour that were sent, less those received.
    pub in_flight: i64,
    pub committed: u64,
    /// The time of the last event, once the run is over.
    pub latest: u64,
    /// 1 if the next round is to bring all ranks' statistics to rank 0.
    pub wants_sample: u64,
}

impl Summary {
    pub const NOTHING: Self =
        Self { least: Key::MAX, failure: Key::MAX, in_flight: 0, committed: 0, latest: 0, wants_sample: 0 };

    pub fn merge(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            failure: self.failure.min(other.failure),
            in_flight: self.in_flight + other.in_flight,
            committed: self.committed + other.committed,
            latest: self.latest.max(other.latest),
            wants_sample: self.wants_sample | other.wants_sample,
        }
    }

    /// Whether some rank has given up, in which case `least` may have missed something.
    pub fn is_halt(&self) -> bool {
        self.failure == Key::MIN
    }

    /// Whether the run is over, by a failure or for want of events. Every rank gets the same answer.
    pub fn is_last(&self) -> bool {
        self.failure <= self.least || self.least == Key::MAX
    }
}
