//! Speculative events that have failed or were abandoned, and wait to be tried again.

use super::Partition;
use super::history::RecordId;
use crate::engine::base::overrun::Allowance;
use crate::engine::base::{Key, os};
use crate::engine::config::{Mode, Settings};
use crate::engine::model::Process;
use std::time::{Duration, Instant};

/// How long a speculative event may run, until the model has shown that it has longer ones.
const FIRST_PATIENCE: Duration = Duration::from_millis(2);
/// It may then run this many times as long as the longest of those took as written.
const PATIENCE_FACTOR: u32 = 8;
const MOST_MEMORY: usize = 128 << 20;
/// The share of the stack that it may use. The rest is for its inverse, whose frames may be larger.
const STACK_SHARE: usize = 8;

/// A pending event beyond which its partition runs nothing.
#[derive(Clone, Copy)]
pub(super) struct Parked {
    pub key: Key,
    /// The newest record of its process at the time, since a failure is cheap enough to try again after each
    /// change. `None` for an abandoned event, which waits until it is safe.
    pub last: Option<RecordId>,
}

/// Must be called on the thread that has started the run, since any thread may have to undo an event.
pub(super) fn first_allowance(settings: &Settings) -> Allowance {
    let stack = os::stack_size() / STACK_SHARE;
    if settings.mode() != Mode::Optimistic {
        // The check modes run nothing too early, but their frames are larger too.
        return Allowance { time: Duration::MAX, memory: usize::MAX, stack };
    }
    let memory = settings.memory_limit.map_or(MOST_MEMORY, |limit| MOST_MEMORY.min(limit / 8));
    Allowance { time: FIRST_PATIENCE, memory, stack: stack.min(os::USUAL_STACK / STACK_SHARE) }
}

impl<P: Process> Partition<P> {
    /// Decides about the parked event. Returns how far speculation may go, or `None` if that event has run.
    #[cold]
    pub(super) fn attend(&mut self, Parked { key, last }: Parked) -> Option<Key> {
        if last.is_some_and(|last| last != self.slots[self.ctx.layout.index_of(key.target)].last) {
            self.parked = None;
            return Some(Key::MAX);
        } else if key > self.notice.gvt {
            // Later events would mostly be wasted: the run ends here, or a rollback comes first.
            return Some(key);
        }
        // The handler as written does what a sequential run does, be that to fail or to take long.
        self.parked = None;
        let began = Instant::now();
        self.attempt(|partition| partition.run_for_good(&key.next(), 1));
        self.allowance.time = self.allowance.time.max(PATIENCE_FACTOR * began.elapsed());
        None
    }

    /// Undoes the last events, of which one has caught its abandonment, and holds the first back until it is safe.
    #[cold]
    pub(super) fn undo_tainted(&mut self, events: usize) {
        let keys = Vec::from_iter(self.history.keys());
        for &key in keys.iter().rev().take(events) {
            self.roll_back(&key);
            self.parked = Some(Parked { key, last: None });
        }
        if let Some(parked) = &mut self.parked {
            parked.last = None;
        }
    }

    pub(super) fn has_abandoned(&self) -> bool {
        self.parked.is_some_and(|parked| parked.last.is_none())
    }
}
