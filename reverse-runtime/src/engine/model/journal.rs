//! Undoing what an event has done through its context.
//!
//! Sends are cancelled by anti-messages, and stream 0 is saved with every event. All that is rarer leaves an
//! entry in the journal, which the history keeps with the event.

use crate::engine::model::{Alarm, Context, Timer};
use rng_reversible::Clcg4;

/// An entry of the journal.
#[derive(Default)]
pub(crate) enum Undo<E> {
    /// What is left where an entry has been taken out.
    #[default]
    Nothing,
    /// The old value of a stream other than 0, and its place in the partition.
    Stream(usize, Clcg4),
    /// The event is this timer. It goes back among the timers, and not to the queue.
    Fired(Timer),
    Scheduled(Timer),
    Cancelled(Timer, Alarm<E>),
    Stopped,
    LostDelay,
    DroppedSend,
}

impl<E> Context<E> {
    /// Adds an entry, unless the event runs for good.
    #[inline]
    pub(crate) fn note(&mut self, undo: Undo<E>) {
        if !self.is_for_good {
            self.unusual = true;
            self.journal.push(undo);
        }
    }

    /// Undoes all that the running event has done here, given how many sends were waiting before it.
    /// Stream 0 is a copy, which is simply not kept.
    pub(crate) fn discard(&mut self, earlier_sends: usize) {
        while let Some(undo) = self.journal.pop() {
            match undo {
                Undo::Nothing | Undo::Fired(_) => {}
                Undo::Stream(place, stream) => self.streams[place] = stream,
                Undo::Scheduled(timer) => {
                    self.timers.unschedule(&timer, self.layout.index_of(self.key.target))
                }
                Undo::Cancelled(timer, alarm) => self.timers.insert(timer, alarm),
                Undo::Stopped => drop(self.stops.remove(&self.key)),
                Undo::LostDelay => self.lost_delays -= 1,
                Undo::DroppedSend => self.dropped_sends -= 1,
            }
        }
        self.sends.truncate(earlier_sends);
        self.output.clear();
        if let Some(probe) = &mut self.probe {
            probe.drop_trace(&self.key);
        }
        self.fault = None;
        self.unusual = false;
    }
}
