//! The transport of a rank: through memory to its own partitions, and through the courier to the rest.

use super::courier::Courier;
use super::wire::Codec;
use crate::engine::key::Key;
use crate::engine::settings::Ablation;
use crate::engine::sync::{AtomicU64, Ordering};
use crate::engine::transport::{Batch, Transport};

pub(super) struct Link<'r, 'n, E> {
    pub rank: usize,
    /// The partitions of each rank. Those of one rank have consecutive numbers.
    pub partitions: usize,
    pub local: &'r dyn Transport<E>,
    pub courier: &'r Courier<'n>,
    pub codec: &'r Codec<E>,
    pub without: Ablation,
    /// The events and the anti-messages sent to other ranks.
    pub counts: [AtomicU64; 2],
}

impl<E> Link<'_, '_, E> {
    fn post(&self, to: usize, batch: &mut Batch<E>) {
        match self.codec.pack(batch) {
            Ok(body) => self.courier.post(to / self.partitions, Some(to % self.partitions), &body),
            Err(cause) => self.courier.break_down(cause),
        }
    }
}

impl<E> Transport<E> for Link<'_, '_, E> {
    fn send(&self, from: usize, to: usize, batch: &mut Batch<E>) {
        if to / self.partitions != self.rank {
            self.counts[0].fetch_add(batch.events.len() as u64, Ordering::Relaxed);
            self.counts[1].fetch_add(batch.antis.len() as u64, Ordering::Relaxed);
        } else if !self.without.shared_memory {
            return self.local.send(from % self.partitions, to % self.partitions, batch);
        }
        if self.without.consolidation {
            for envelope in batch.events.drain(..).take_while(|_| !self.courier.is_broken()) {
                self.post(to, &mut Batch { events: vec![envelope], ..Batch::default() });
            }
        }
        if !self.courier.is_broken() && !batch.is_empty() {
            self.post(to, batch);
        }
        if self.courier.is_broken() {
            *batch = Batch::default();
        }
    }

    /// What another rank sent before its report is here before the next GVT is, so no key is owed for it.
    fn receive(&self, at: usize, batch: &mut Batch<E>) -> Key {
        for record in self.courier.collect(at % self.partitions) {
            if !self.courier.is_broken()
                && let Err(cause) = self.codec.unpack(&record, batch)
            {
                self.courier.break_down(cause);
            }
        }
        self.local.receive(at % self.partitions, batch)
    }

    fn is_congested(&self) -> bool {
        self.courier.is_congested() || self.courier.is_broken()
    }
}
