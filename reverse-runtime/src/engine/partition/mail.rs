//! A partition's pending events, and its mail to other partitions.

use super::queue::Queue;
use crate::engine::base::{Clock, Envelope, Key, Statistics, memory, os};
use crate::engine::config::{Layout, Mode, Settings};
use crate::engine::exchange::{Batch, Transport};
use crate::engine::model::Context;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Mail<E> {
    pub queue: Queue<E>,
    /// Anti-messages for this partition's processes. Each waits until its event is first in the queue.
    pub antis: BinaryHeap<Reverse<Key>>,
    /// No more than anything that was sent here and has not arrived, as of the last `receive`.
    pub in_transit: Key,
    /// The newest promise from each partition, under the null-message protocol.
    promises: Vec<u64>,
    /// What this partition last promised.
    promised: u64,
    here: usize,
    inbox: Batch<E>,
    /// A batch for each partition that has ever been sent to, and the list of those that hold something.
    outboxes: Vec<Option<Box<Batch<E>>>>,
    addressed: Vec<usize>,
}

impl<E> Mail<E> {
    pub fn new(layout: &Layout, settings: &Settings) -> Self {
        let has_promises = settings.mode() == Mode::NullMessage;
        Self {
            queue: Queue::new(settings.clock),
            antis: BinaryHeap::new(),
            in_transit: Key::MAX,
            promises: vec![0; if has_promises { layout.partitions } else { 0 }],
            promised: 0,
            here: layout.here,
            inbox: Batch::default(),
            outboxes: (0..layout.partitions).map(|_| None).collect(),
            addressed: Vec::new(),
        }
    }

    /// Moves the sends that wait in a context to the queue or to the outboxes.
    #[inline]
    pub fn route(&mut self, ctx: &mut Context<E>) {
        if ctx.layout.partitions == 1 {
            self.queue.append(&mut ctx.sends);
        } else {
            self.route_apart(&mut ctx.sends, &ctx.layout);
        }
    }

    #[inline(never)]
    fn route_apart(&mut self, sends: &mut Vec<Envelope<E>>, layout: &Layout) {
        // A loop of its own spares the usual model two tests for each event.
        if self.queue.clock == Clock::Float && layout.is_block {
            self.route_by(Clock::Float, sends, layout);
        } else {
            self.route_by(self.queue.clock, sends, layout);
        }
    }

    #[inline(always)]
    fn route_by(&mut self, clock: Clock, sends: &mut Vec<Envelope<E>>, layout: &Layout) {
        let mut sends = sends.drain(..);
        while let Some(Envelope { key, .. }) = sends.as_slice().first() {
            if layout.is_here(key.target) {
                self.queue.push_by(clock, key.time, || sends.next());
            } else {
                let outbox = &mut self.outbox(layout.partition_of(key.target)).events;
                memory::reserve(outbox, 1);
                if let Some(envelope) = sends.next() {
                    outbox.push(envelope);
                }
            }
        }
    }

    pub fn route_anti(&mut self, anti: Key, layout: &Layout) {
        match layout.partition_of(anti.target) {
            home if home == layout.here => self.antis.push(Reverse(anti)),
            other => self.outbox(other).antis.push(anti),
        }
    }

    /// The batch for a partition, to which the caller must add something.
    #[inline(always)]
    fn outbox(&mut self, partition: usize) -> &mut Batch<E> {
        let outbox = self.outboxes[partition].get_or_insert_default();
        if outbox.is_empty() {
            self.addressed.push(partition);
        }
        outbox
    }

    /// Sends the outboxes, and tells `note_sent` the least key in each.
    pub fn flush(
        &mut self,
        transport: &dyn Transport<E>,
        counts: &mut Statistics,
        mut note_sent: impl FnMut(Key),
    ) {
        for partition in self.addressed.drain(..) {
            let batch = self.outboxes[partition].get_or_insert_default();
            counts.remote_events += batch.events.len() as u64;
            counts.null_messages += u64::from(batch.events.is_empty() && !batch.promises.is_empty());
            note_sent(batch.floor());
            transport.send(self.here, partition, batch);
        }
    }

    pub fn receive(&mut self, transport: &dyn Transport<E>) {
        self.in_transit = transport.receive(self.here, &mut self.inbox);
        if self.inbox.is_empty() {
            return;
        }
        self.queue.append(&mut self.inbox.events);
        self.antis.extend(self.inbox.antis.drain(..).map(Reverse));
        for (partition, promise) in self.inbox.promises.drain(..) {
            self.promises[partition] = promise;
        }
    }

    /// Tells every other partition that nothing more will come from here before `time`.
    pub fn promise(&mut self, time: u64) {
        if time > self.promised {
            self.promised = time;
            let here = self.here;
            for other in (0..self.outboxes.len()).filter(|&other| other != here) {
                self.outbox(other).promises.push((here, time));
            }
        }
    }

    /// The least that another partition has promised.
    pub fn least_promise(&self) -> u64 {
        let (before, after) = (&self.promises[..self.here], &self.promises[self.here + 1..]);
        before.iter().chain(after).copied().fold(u64::MAX, u64::min)
    }

    /// Starts again from no promises, since an event from outside may break them.
    pub fn forget_promises(&mut self) {
        self.promises.fill(0);
        self.promised = 0;
    }

    /// The events in the queue that are not cancelled.
    pub fn events(&self) -> impl Iterator<Item = &Envelope<E>> {
        let antis = self.antis.clone().into_sorted_vec();
        self.queue.iter().filter(move |envelope| antis.binary_search(&Reverse(envelope.key.anti())).is_err())
    }

    /// Removes the cancelled events from the queue. None may be in the history.
    pub fn purge_cancelled(&mut self) {
        let mut queue = Queue::new(self.queue.clock);
        self.drain(|envelope| queue.push(envelope));
        self.queue = queue;
    }

    /// Hands over the pending events that are not cancelled. No cancelled event may be in the history.
    pub fn drain(&mut self, mut take: impl FnMut(Envelope<E>)) {
        let antis = std::mem::take(&mut self.antis).into_sorted_vec();
        let is_large = self.queue.bytes() > 2 << 20;
        let empty = Queue::new(self.queue.clock);
        std::mem::replace(&mut self.queue, empty).drain(|envelope| {
            if antis.binary_search(&Reverse(envelope.key.anti())).is_err() {
                take(envelope);
            }
        });
        // The arrays of the results come next, and would lie beside the scattered chunks of the queue.
        if is_large {
            os::return_freed_memory();
        }
    }
}
