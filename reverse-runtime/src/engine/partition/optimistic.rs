//! Time Warp within one partition: speculation, stragglers, anti-messages and rollback.
//!
//! A straggler is noticed when it comes to be handled, and rolls back only its own process. Every send
//! of an undone event is cancelled by an anti-message, local sends included. An anti-message follows its
//! event along the same ordered path and sorts just before it. So when it is first in line, either its
//! event is next and both vanish, or the event has been handled and is rolled back into the queue.

use super::Partition;
use super::inner_loop::{self, End, MOST_UNROUTED};
use super::parking::Parked;
use crate::engine::base::{Key, beacon, overrun};
use crate::engine::config::Settings;
use crate::engine::model::Process;
use std::cmp::Reverse;

/// The most history that a partition keeps when there is no memory limit.
const HISTORY_BYTES: usize = 64 << 20;
/// The window while memory is short.
const SHORT_OF_MEMORY_WINDOW: usize = 4;
/// The most speculation between two looks at memory, whatever batch size is asked for.
const LONGEST_BATCH: usize = 1 << 14;

impl<P: Process> Partition<P> {
    pub(super) fn run_optimistically(&mut self, mut limit: Key, settings: &Settings, batch: usize) {
        let gvt = self.notice.gvt;
        self.collect_fossils(&gvt);
        self.throttle.adapt(&self.counts);
        self.cancel_due();

        if let Some(parked) = self.parked {
            let Some(reach) = self.attend(parked) else { return };
            limit = limit.min(reach);
        }

        let mut window = self.throttle.window();
        // A window that is too narrow for whole batches holds work up as well.
        self.throttle.was_full |= window < 4 * batch;
        let batch = batch.min(if settings.batch.is_some() { LONGEST_BATCH } else { window.div_ceil(4) });
        window = window.max(batch);
        let is_short_of_memory = self.notice.is_short_of_memory;
        if is_short_of_memory {
            window = SHORT_OF_MEMORY_WINDOW;
        }
        let is_over_budget = self.history.bytes() > self.history_budget(settings);
        if is_over_budget {
            window = 0;
        }
        let mut room = window.saturating_sub(self.history.len());
        self.throttle.was_full |= room < batch;
        if room == 0 {
            self.unblock_history();
            let has_memory = !is_short_of_memory && !is_over_budget;
            (limit, room) = if has_memory && self.history.len() < self.throttle.window_for_ties() {
                // Ties go by sender, so GVT works through them one partition after another. They are next
                // to certain, and holding them back would leave a time-stepped model on one core.
                (limit.min(gvt.after_ties()), batch)
            } else {
                // The earliest event of all must run, or GVT would stand still.
                (limit.min(gvt.next()), 1)
            };
        }
        beacon::begin_batch(&gvt);
        self.speculate(&limit, batch.min(room), window / 4 + 1);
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
        let oldest = self.history.keys().next();
        if let Some(oldest) = oldest.filter(|&oldest| oldest > self.first()) {
            self.roll_back(&oldest);
        }
    }

    /// Handles up to `batch` events below `limit` so that they can be undone. Stops if one fails.
    pub(super) fn speculate(&mut self, limit: &Key, batch: usize, page_length: usize) {
        self.speculate_watched(limit, batch, page_length, |_| {});
    }

    /// Also calls `watch` whenever events have run and their sends are about to be routed.
    #[inline(always)]
    pub(super) fn speculate_watched(
        &mut self,
        limit: &Key,
        batch: usize,
        page_length: usize,
        mut watch: impl FnMut(&Self),
    ) {
        overrun::allow(self.allowance);
        let mut done = 0;
        while done < batch {
            if !self.mail.antis.is_empty() {
                self.cancel_due();
            }
            let Some(fence) = self.ready(limit) else { break };
            self.ctx.fence = self.mail.antis.peek().map_or(fence, |anti| fence.min(anti.0.time));
            let most = if self.ctx.is_traced() { 1 } else { MOST_UNROUTED.min(batch - done) };
            let timer = self.fired();
            let (events, end, is_tainted) = self.speculate_and_record(most, page_length);
            watch(self);
            self.mail.route(&mut self.ctx);
            if events == 0 && timer.is_some() {
                // The timer has not fired after all, and may yet be cancelled.
                self.ctx.discard(0);
                let envelope = self.mail.queue.bottom.pop().expect("the timer is first");
                self.put_back(envelope, timer);
            }
            done += events;
            if is_tainted {
                self.undo_tainted(events);
                break;
            }
            match end {
                End::Plain => {}
                End::Straggler => self.roll_back_for(&{ self.ctx.key }, false),
                End::Fault | End::Panic | End::Abandoned => break,
            }
        }
        self.counts.processed_events += done as u64;
        self.counts.speculative_events += done as u64;
    }

    /// Handles the ready event and those that can follow it at once, and records them.
    #[inline(always)]
    fn speculate_and_record(&mut self, most: usize, page_length: usize) -> (usize, End, bool) {
        let Self { mail, slots, ctx, history, output, .. } = self;
        let mut blanks = history.blanks(most, page_length);
        let bits = blanks.tape.bits();
        let events = mail.queue.bottom.events();
        ctx.open_trace();
        let (done, end, is_tainted) =
            inner_loop::speculatively(events, slots, ctx, &mut blanks, output, self.high_water);
        if matches!(end, End::Fault | End::Panic | End::Abandoned) {
            // The event stays pending, as if it had not been tried.
            let slot = &mut slots[ctx.index];
            if end == End::Fault {
                slot.state.handle_reverse(&events[events.len() - 1 - done].event, blanks.tape);
            }
            ctx.discard(blanks.records[..done].last().map_or(0, |last| last.ends.sends - blanks.sends));
            // Events share an allowance, so one that did not come first gets another try, with all of it.
            if end != End::Abandoned || done == 0 {
                self.counts.parked_events += 1;
                self.parked =
                    Some(Parked { key: ctx.key, last: (end != End::Abandoned).then_some(slot.last) });
            }
        }
        self.counts.log_bits += blanks.tape.bits().saturating_sub(bits);
        self.high_water = self.high_water.max(history.add(mail.queue.bottom.take(done), &ctx.sends));
        (done, end, is_tainted)
    }

    /// Acts on the anti-messages that come before all pending events.
    pub(super) fn cancel_due(&mut self) {
        while let Some(&Reverse(anti)) = self.mail.antis.peek() {
            let first = self.first();
            if first < anti {
                break;
            }
            let cancelled = anti.next();
            if first != cancelled {
                self.roll_back_for(&cancelled, true);
            }
            let event = self.mail.queue.pop_below(&cancelled.next());
            assert!(event.is_some_and(|event| event.key == cancelled), "an anti-message found no event");
            self.mail.antis.pop();
            self.parked.take_if(|parked| parked.key == cancelled);
        }
    }

    /// Undoes the events of the process `from.target` from that key on, and makes them pending again.
    /// No send may be waiting in the context.
    #[inline(never)]
    pub(super) fn roll_back(&mut self, from: &Key) {
        self.counts.rollbacks += 1;
        let index = self.ctx.layout.index_of(from.target);
        while let Some((envelope, record, sends)) =
            self.history.take(self.slots[index].last, from, &mut self.tape, &mut self.ctx.journal)
        {
            let slot = &mut self.slots[index];
            self.ctx.key = envelope.key;
            slot.state.handle_reverse(&envelope.event, &mut self.tape);
            self.tape.recycle();
            self.output.remove(&envelope.key);
            for send in sends {
                self.mail.route_anti(send.anti(), &self.ctx.layout);
            }
            (slot.rng, slot.last) = (record.rng.clone(), record.previous);
            self.counts.rolled_back_events += 1;
            self.counts.anti_messages += sends.len() as u64;
            let timer = self.fired();
            self.ctx.discard(0);
            self.put_back(envelope, timer);
        }
    }

    /// Undoes every event at or above `gvt`, and commits the rest.
    pub(super) fn rewind(&mut self, gvt: &Key) {
        self.collect_fossils(gvt);
        for key in Vec::from_iter(self.history.keys().filter(|key| key >= gvt)) {
            if self.history.events().key(self.slots[self.ctx.layout.index_of(key.target)].last) >= Some(&key)
            {
                self.roll_back(&key);
            }
        }
        self.collect_fossils(gvt);
        self.parked = None;
    }
}
