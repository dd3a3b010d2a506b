//! The events that wait in a partition: those in its queue, and its timers.

use super::Partition;
use crate::engine::base::{Envelope, Key};
use crate::engine::model::{Alarm, Process, Timer, Undo};

impl<P: Process> Partition<P> {
    /// The key of the first pending event, or [`Key::MAX`].
    #[inline]
    pub(super) fn first(&mut self) -> Key {
        let queued = self.mail.queue.first();
        if self.ctx.has_timers_or_stops { queued.min(self.ctx.timers.first()) } else { queued }
    }

    /// The least key that is pending here or on its way, anti-messages included.
    pub(super) fn floor(&mut self) -> Key {
        let mut least = self.first();
        if let Some(anti) = self.mail.antis.peek() {
            least = least.min(anti.0);
        }
        least.min(self.mail.in_transit)
    }

    /// Puts the first pending event at the front of the queue, if it lies below `limit` and below any stop.
    /// Returns a time before which further events can follow it with no more ado.
    ///
    /// If the event is a timer, that is the first entry of the journal.
    #[inline(always)]
    pub(super) fn ready(&mut self, limit: &Key) -> Option<u64> {
        if self.ctx.has_timers_or_stops {
            self.ready_among_timers(limit)
        } else {
            self.mail.queue.ready(limit)
        }
    }

    #[inline(never)]
    fn ready_among_timers(&mut self, limit: &Key) -> Option<u64> {
        let limit = self.ctx.first_stop().limit.min(*limit);
        let mut first_timer = self.ctx.timers.first();
        if first_timer < limit && first_timer < self.mail.queue.first() {
            let (timer, envelope) = self.ctx.timers.pop()?;
            self.mail.queue.bottom.push(envelope);
            self.ctx.note(Undo::Fired(timer));
            first_timer = self.ctx.timers.first();
        }
        self.mail.queue.ready(&limit.min(first_timer))
    }

    /// The timer that the event in the context is, if it is one.
    #[inline]
    pub(super) fn fired(&self) -> Option<Timer> {
        if let Some(&Undo::Fired(timer)) = self.ctx.journal.first() { Some(timer) } else { None }
    }

    /// Makes an event pending again. `timer` is what it had [fired](Self::fired) as.
    pub(super) fn put_back(&mut self, envelope: Envelope<P::Event>, timer: Option<Timer>) {
        match timer {
            Some(timer) => self.ctx.timers.put_back(timer, envelope),
            None => self.mail.queue.push(envelope),
        }
    }

    /// Takes the first pending event if it is below `limit`, to be handled for good.
    pub(super) fn pop_below(&mut self, limit: &Key) -> Option<Envelope<P::Event>> {
        self.ready(limit)?;
        self.mail.queue.bottom.pop()
    }

    /// The events that wait in a settled partition, besides its timers.
    pub fn events(&self) -> impl Iterator<Item = &Envelope<P::Event>> {
        self.mail.events()
    }

    pub fn timers(&self) -> impl Iterator<Item = (Timer, &Alarm<P::Event>)> {
        self.ctx.timers.iter()
    }

    /// Forgets all pending events.
    pub fn drop_pending(&mut self) {
        self.mail.drain(drop);
        self.ctx.timers.drain().for_each(drop);
    }

    /// Adds an event from outside the model, for a process of this partition.
    pub fn inject(&mut self, target: u32, now: u64, time: u64, event: P::Event) {
        self.ctx.inject(target, now, time, event);
        self.mail.route(&mut self.ctx);
    }
}
