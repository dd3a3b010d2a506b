//! All that the engine asks of a network. MPI provides it, and so does a simulated network for tests.

use crate::engine::exchange::Report;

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

    /// Starts to merge one report from each rank. The previous reduction must have finished.
    fn start_reduction(&mut self, report: Report);

    /// The result of the reduction, once it has finished.
    fn poll_reduction(&mut self) -> Option<Report>;

    /// Waits for the bytes of every rank.
    ///
    /// # Errors
    /// With the ranks that have dropped their ends, in order. The network is of no use after that.
    fn all_gather(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Vec<usize>>;

    /// Says whether messages and reductions are under way, amid which a rank cannot tell the others that it goes.
    fn set_busy(&mut self, _: bool) {}

    /// Whether threads may take turns at calling it.
    fn allows_threads(&self) -> bool {
        true
    }
}
