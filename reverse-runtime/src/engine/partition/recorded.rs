//! What a partition does only while the run is [recorded](crate::engine::recording).
//!
//! The event loops know nothing of traces. For a profile, events run one at a time with
//! [`Context::unusual`](crate::Context) set, which takes each to the slow paths where its trace is closed or dropped.

use super::Partition;
use crate::engine::error::ErrorKind;
use crate::engine::key::Key;
use crate::engine::recording::{Offence, Reading, Recorder, kind_of};
use crate::engine::{Process, Statistics};

/// With more traces than this waiting, a partition lets GVT catch up.
const LONGEST_BACKLOG: usize = 1 << 14;

impl<P: Process> Partition<P> {
    /// Stands in for [`run_for_good`](Self::run_for_good).
    #[cold]
    pub(super) fn run_traced(&mut self, limit: &Key, batch: usize) -> Result<(), ErrorKind> {
        let (mut limit, mut batch) = (*limit, batch);
        if self.ctx.layout.partitions > 1 {
            batch = batch.min(LONGEST_BACKLOG);
            if self.ctx.probe.as_ref().is_some_and(|probe| probe.backlog() > LONGEST_BACKLOG) {
                limit = limit.min(self.reporter.gvt.next());
            }
        }
        for _ in 0..batch {
            let Some(envelope) = self.post.queue.pop_below(&limit) else { break };
            let index = self.enter(envelope.key);
            self.handle_traced(index, &envelope.event);
            self.keep(index)?;
            self.post.route(&mut self.ctx);
            self.counts.processed_events += 1;
            self.latest = envelope.key.time;
        }
        Ok(())
    }

    /// Runs the handler as written on the event that has been entered, with a trace if one is wanted.
    #[inline(never)]
    pub(super) fn handle_traced(&mut self, index: usize, event: &P::Event) {
        let state = &mut self.slots[index].state;
        self.ctx.open_trace();
        state.handle(event, &mut self.ctx);
        self.ctx.close_trace();
    }

    /// Rolls back for a straggler or an anti-message, and charges that to its sender.
    #[inline(never)]
    pub(super) fn roll_back_for(&mut self, cause: &Key, is_anti_message: bool) {
        let before = self.counts.rolled_back_events;
        self.roll_back(cause);
        if let Some(probe) = &mut self.ctx.probe {
            let rolled_back_events = self.counts.rolled_back_events - before;
            probe.note_offence(Offence { sender: cause.sender, is_anti_message, rolled_back_events });
        }
    }

    /// Brings the probe's reading up to date.
    #[inline]
    pub(super) fn take_reading(&mut self) {
        if let Some(mut probe) = self.ctx.probe.take() {
            probe.reading = self.reading();
            self.ctx.probe = Some(probe);
        }
    }

    #[cold]
    fn reading(&self) -> Reading {
        let (engine_bytes, history_bytes) = (self.bytes() as u64, self.history.bytes() as u64);
        let Statistics { processed_events, rolled_back_events, .. } = self.counts;
        let counts = [
            self.committed_at_least(),
            processed_events,
            rolled_back_events,
            self.counts.rollbacks,
            self.counts.anti_messages,
            self.counts.remote_events,
            self.busy.as_nanos() as u64,
        ];
        Reading { counts, engine_bytes, history_bytes, latest: self.latest }
    }

    /// Once the threads have stopped: hands over the last reading, and the traces below `limit`.
    pub fn release_records(&mut self, limit: Key, recorder: &mut Recorder) {
        self.take_reading();
        self.ctx.probe.iter_mut().for_each(|probe| probe.hand_over(limit, recorder));
    }

    /// The name of a process's type or variant, if it is here.
    pub fn kind_of(&self, process: u32) -> Option<String> {
        let layout = Some(&self.ctx.layout).filter(|layout| layout.is_here(process))?;
        Some(kind_of(&self.slots.get(layout.index_of(process))?.state))
    }
}
