//! What a partition does only while the run is recorded.
//!
//! The event loops know nothing of traces. For a profile, events run one at a time with
//! [`Context::unusual`](crate::Context) set, which takes each to the slow paths where its trace is closed or dropped.

use super::Partition;
use crate::engine::base::{ErrorKind, Key, Statistics, panics};
use crate::engine::model::{Offence, Probe, Process, Reading};
use std::fmt::{self, Debug, Write};

/// With more traces than this waiting, a partition lets GVT catch up.
const LONGEST_BACKLOG: usize = 1 << 14;
const LONGEST_KIND: usize = 60;

impl<P: Process> Partition<P> {
    /// Stands in for [`run_for_good`](Self::run_for_good).
    #[cold]
    pub(super) fn run_traced(&mut self, limit: &Key, batch: usize) -> Result<(), ErrorKind> {
        let (mut limit, mut batch) = (*limit, batch);
        if self.ctx.layout.partitions > 1 {
            batch = batch.min(LONGEST_BACKLOG);
            if self.ctx.probe.as_ref().is_some_and(|probe| probe.backlog() > LONGEST_BACKLOG) {
                limit = limit.min(self.notice.gvt.next());
            }
        }
        for _ in 0..batch {
            let Some(envelope) = self.pop_below(&limit) else { break };
            let index = self.enter(envelope.key);
            self.handle_traced(index, &envelope.event);
            self.keep(index)?;
            self.mail.route(&mut self.ctx);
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
            probe.note_offence(Offence {
                sender: self.ctx.ties.sender_of(cause),
                is_anti_message,
                rolled_back_events,
            });
        }
    }

    /// What the partition has gathered and how far it has got, if the run is recorded.
    #[inline]
    pub fn probe(&mut self) -> Option<(&mut Probe, Reading)> {
        let reading = self.ctx.probe.is_some().then(|| self.reading())?;
        Some((self.ctx.probe.as_mut()?, reading))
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
        Reading { counts, engine_bytes, history_bytes }
    }

    /// The name of a process's type or variant, if it is here.
    pub fn kind_of(&self, process: u32) -> Option<String> {
        let layout = Some(&self.ctx.layout).filter(|layout| layout.is_here(process))?;
        Some(kind_of(&self.slots.get(layout.index_of(process))?.state))
    }
}

/// The name of a state's type or variant: its `Debug` form up to the first bracket.
fn kind_of(state: &dyn Debug) -> String {
    struct Start(String);

    impl Write for Start {
        /// Fails once it has enough, so that a large state is not formatted.
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for char in text.chars() {
                if "({[\n".contains(char) || self.0.len() >= LONGEST_KIND {
                    return Err(fmt::Error);
                }
                self.0.push(char);
            }
            Ok(())
        }
    }

    let mut start = Start(String::new());
    let _ = panics::catch(|| write!(start, "{state:?}"));
    start.0.trim().to_owned()
}
