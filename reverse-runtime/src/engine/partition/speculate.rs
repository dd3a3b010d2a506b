//! Time Warp within one partition: speculation, stragglers, anti-messages, rollback and parking.
//!
//! A straggler is noticed when it comes to be handled, and rolls back only its own process. Every send
//! of an undone event is cancelled by an anti-message, local sends included. An anti-message follows its
//! event along the same ordered path and sorts just before it. So when it is first in line, either its
//! event is next and both vanish, or the event has been handled and is rolled back into the queue.

use super::history::{Record, RecordId};
use super::{LONGEST_STREAK, Partition, Shared};
use crate::engine::key::Key;
use crate::engine::settings::Settings;
use crate::engine::sync::Ordering;
use crate::engine::{Process, panics};
use std::cmp::Reverse;

/// The most history that a partition keeps when there is no memory limit.
const HISTORY_BYTES: usize = 64 << 20;
/// The window while memory is short.
const FRUGAL_WINDOW: usize = 4;
/// The most speculation between two looks at memory, whatever batch size is asked for.
const LONGEST_BATCH: usize = 1 << 14;

impl<P: Process> Partition<P> {
    pub(super) fn run_optimistically(&mut self, shared: &Shared<'_, '_, P>, batch: usize) {
        let gvt = self.reporter.gvt;
        self.collect_fossils(&gvt);
        self.pace.adapt(&self.counts);
        self.cancel_due();

        let mut limit = Key::before(gvt.time() + shared.settings.max_optimism).max(gvt.next());
        if let Some((key, last)) = self.parked {
            if self.slots[self.ctx.layout.index_of(key.target)].last != last {
                // Its process has changed, so it may succeed now.
                self.parked = None;
            } else if key <= gvt {
                // The failure is real. The handler as written makes it the error of a sequential run.
                self.parked = None;
                return self.attempt(|partition| partition.run_for_good(&key.next(), 1));
            } else {
                // Later events are wasted either way: the run ends here, or a rollback comes first.
                limit = limit.min(key);
            }
        }

        let mut window = self.pace.window();
        let batch =
            batch.min(if shared.settings.batch.is_some() { LONGEST_BATCH } else { window.div_ceil(4) });
        window = window.max(batch);
        if shared.frugal.load(Ordering::Relaxed) {
            window = FRUGAL_WINDOW;
        }
        if self.history.bytes() > self.history_budget(shared.settings) {
            window = 0;
        }
        let mut room = window.saturating_sub(self.history.len());
        self.pace.was_full |= room < batch;
        if room == 0 {
            self.unblock_history();
            // The earliest event of all must run, or GVT would stand still.
            (limit, room) = (limit.min(gvt.next()), 1);
        }
        if self.ctx.is_traced() {
            return self.speculate_traced(&limit, batch.min(room));
        }
        self.speculate(&limit, batch.min(room));
    }

    pub(super) fn history_budget(&self, settings: &Settings) -> usize {
        settings
            .memory_limit
            .map_or(HISTORY_BYTES, |limit| HISTORY_BYTES.min(limit / 8 / self.ctx.layout.partitions))
    }

    pub(super) fn collect_fossils(&mut self, gvt: &Key) {
        self.counts.peak_history_bytes = self.counts.peak_history_bytes.max(self.history.bytes() as u64);
        self.latest = self.latest.max(self.history.commit(gvt));
    }

    /// Undoes the oldest record if it lies beyond the pending events. A partition that was idle may have
    /// run something in the far future, behind which nothing could be collected until GVT got there.
    fn unblock_history(&mut self) {
        if let Some(&oldest) = self.history.key(self.history.ids().start)
            && oldest > self.post.queue.first()
        {
            self.roll_back(&oldest);
        }
    }

    /// Handles up to `batch` events below `limit` so that they can be undone. Stops if one fails.
    pub(super) fn speculate(&mut self, limit: &Key, batch: usize) {
        self.history.reserve(batch);
        let mut done = 0;
        while done < batch {
            self.cancel_due();
            let Some(fence) = self.post.queue.ready(limit) else { break };
            self.ctx.fence = self.post.antis.peek().map_or(fence, |anti| fence.min(anti.0.time));
            let (events, has_failed) = self.speculate_to_fence((batch - done).min(LONGEST_STREAK));
            self.route_and_remember();
            done += events;
            if has_failed {
                break;
            }
        }
        self.counts.processed_events += done as u64;
        self.counts.speculative_events += done as u64;
    }

    /// Handles the ready event and those that can follow it at once. Returns their number, and whether
    /// the one after them failed.
    #[inline(always)]
    fn speculate_to_fence(&mut self, most: usize) -> (usize, bool) {
        let mut done = 0;
        while let Some(envelope) = self.post.queue.pop() {
            let index = self.enter(envelope.key);
            let time = envelope.key.time;
            if time <= self.high_water && self.history.key(self.slots[index].last) > Some(&self.ctx.key) {
                self.make_way_for_straggler(index);
            }
            self.high_water = self.high_water.max(time);

            let earlier_sends = self.ctx.sends.len();
            let slot = &mut self.slots[index];
            let (id, record) = self.history.push(envelope, &slot.rng, slot.last, earlier_sends);
            let event = &record.envelope.event;
            let result = panics::catch(|| slot.state.handle_forward(event, &mut self.ctx, &mut self.tape));
            if result.is_err() || self.ctx.unusual && self.ctx.fault.is_some() {
                self.park(id, earlier_sends, result.is_ok());
                return (done, true);
            }
            slot.rng.clone_from(&self.ctx.rng);
            slot.last = id;
            record.sends = (self.ctx.sends.len() - earlier_sends) as u32;
            if !self.ctx.unusual
                && let Some(word) = self.tape.take_word()
            {
                record.log = word;
                self.counts.log_bits += u64::from(word.ilog2());
            } else {
                self.spill(id);
            }
            done += 1;
            if done == most || !self.post.queue.has_ready_before(self.ctx.fence) {
                break;
            }
        }
        (done, false)
    }

    /// Routes the waiting sends, and notes them for their anti-messages.
    fn route_and_remember(&mut self) {
        self.history.note_sends(&self.ctx.sends);
        self.post.route(&mut self.ctx);
    }

    /// Undoes what the process has handled beyond the event that the context has just entered.
    #[cold]
    fn make_way_for_straggler(&mut self, index: usize) {
        let key = self.ctx.key;
        self.route_and_remember();
        self.roll_back_for(&key, false);
        self.ctx.enter(key, index, &self.slots[index].rng);
        self.ctx.open_trace();
        // The queue and the anti-messages have changed.
        self.ctx.fence = 0;
    }

    /// Files what the running event has left, if that is more than a word of log.
    #[inline(never)]
    fn spill(&mut self, id: RecordId) {
        if std::mem::take(&mut self.ctx.unusual) {
            self.ctx.close_trace();
            self.keep_output();
        }
        self.counts.log_bits += self.tape.bits();
        self.history.spill(id, &mut self.tape, &mut self.ctx.saved_streams);
    }

    /// Puts back the running event, which has failed. If it ran to its end, it has yet to be undone.
    #[cold]
    fn park(&mut self, id: RecordId, earlier_sends: usize, ran_to_end: bool) {
        let Some(Record { envelope, previous, .. }) = self.history.take(id, &Key::MIN) else { return };
        if ran_to_end {
            let slot = &mut self.slots[self.ctx.layout.index_of(envelope.key.target)];
            slot.state.handle_reverse(&envelope.event, &mut self.tape);
        }
        self.tape.recycle();
        self.ctx.discard(earlier_sends);
        self.counts.parked_events += 1;
        self.parked = Some((envelope.key, previous));
        self.post.queue.push(envelope);
    }

    /// Acts on the anti-messages that come before all pending events.
    pub(super) fn cancel_due(&mut self) {
        while let Some(&Reverse(anti)) = self.post.antis.peek() {
            let first = self.post.queue.first();
            if first < anti {
                break;
            }
            let cancelled = anti.next();
            if first != cancelled {
                self.roll_back_for(&cancelled, true);
            }
            let event = self.post.queue.pop_below(&cancelled.next());
            assert!(event.is_some_and(|event| event.key == cancelled), "an anti-message found no event");
            self.post.antis.pop();
            self.parked.take_if(|(key, _)| *key == cancelled);
        }
    }

    /// Undoes the events of the process `from.target` from that key on, and makes them pending again.
    /// No send may be waiting in the context.
    #[inline(never)]
    pub(super) fn roll_back(&mut self, from: &Key) {
        self.counts.rollbacks += 1;
        let index = self.ctx.layout.index_of(from.target);
        while let Some(mut record) = self.history.take(self.slots[index].last, from) {
            self.ctx.key = record.envelope.key;
            let slot = &mut self.slots[index];
            if let Some(mut spill) = record.spill.take() {
                slot.state.handle_reverse(&record.envelope.event, &mut spill.tape);
                std::mem::swap(&mut self.ctx.saved_streams, &mut spill.streams);
                self.ctx.discard(0);
                self.output.remove(&record.envelope.key);
                self.history.recycle(spill);
            } else {
                self.tape.put_word(record.log);
                slot.state.handle_reverse(&record.envelope.event, &mut self.tape);
                self.tape.recycle();
            }
            for send in 0..record.sends {
                self.post.route_anti(self.history.send(&record, send).anti(), &self.ctx.layout);
            }
            (slot.rng, slot.last) = (record.rng, record.previous);
            self.counts.rolled_back_events += 1;
            self.counts.anti_messages += u64::from(record.sends);
            self.post.queue.push(record.envelope);
        }
    }

    /// Undoes every event at or above `gvt`, and commits the rest.
    pub(super) fn rewind(&mut self, gvt: &Key) {
        self.collect_fossils(gvt);
        for id in self.history.ids() {
            if let Some(&key) = self.history.key(id).filter(|&key| key >= gvt) {
                self.roll_back(&key);
            }
        }
        self.collect_fossils(gvt);
        self.parked = None;
    }
}
