//! One of several ranks. It sends through memory to its own partitions, and through the gateway to the rest.

use super::gateway::Gateway;
use super::wire::Codec;
use super::{Parcel, Ranks, Rounds};
use crate::engine::base::{AtomicU64, Error, Key, Ordering, Statistics, ablation};
use crate::engine::exchange::{Batch, Report, Transport};

pub(super) struct Link<'r, 'n, E> {
    pub rank: usize,
    /// The partitions of each rank. Those of one rank have consecutive numbers.
    pub partitions: usize,
    pub local: &'r dyn Transport<E>,
    pub gateway: Gateway<'n>,
    pub codec: Codec<E>,
    /// The events and the anti-messages sent to other ranks.
    pub counts: [AtomicU64; 2],
}

impl<E> Link<'_, '_, E> {
    fn post(&self, to: usize, batch: &mut Batch<E>) {
        match self.codec.pack(batch) {
            Ok(body) => self.gateway.post(to / self.partitions, Some(to % self.partitions), &body),
            Err(cause) => self.gateway.break_down(cause),
        }
    }
}

impl<E> Transport<E> for Link<'_, '_, E> {
    fn send(&self, from: usize, to: usize, batch: &mut Batch<E>) {
        if to / self.partitions != self.rank {
            self.counts[0].fetch_add(batch.events.len() as u64, Ordering::Relaxed);
            self.counts[1].fetch_add(batch.antis.len() as u64, Ordering::Relaxed);
        } else if !ablation::is_off("shared-memory") {
            return self.local.send(from % self.partitions, to % self.partitions, batch);
        }
        if ablation::is_off("consolidation") {
            for envelope in batch.events.drain(..).take_while(|_| !self.gateway.is_broken()) {
                self.post(to, &mut Batch { events: vec![envelope], ..Batch::default() });
            }
        }
        if !self.gateway.is_broken() && !batch.is_empty() {
            self.post(to, batch);
        }
        if self.gateway.is_broken() {
            *batch = Batch::default();
        }
    }

    /// What another rank sent before its report is here before the next GVT is, so no key is owed for it.
    fn receive(&self, at: usize, batch: &mut Batch<E>) -> Key {
        for record in self.gateway.collect(at % self.partitions) {
            if !self.gateway.is_broken()
                && let Err(cause) = self.codec.unpack(&record, batch)
            {
                self.gateway.break_down(cause);
            }
        }
        self.local.receive(at % self.partitions, batch)
    }

    fn is_congested(&self) -> bool {
        self.gateway.is_congested() || self.gateway.is_broken()
    }
}

impl<E> Ranks<E> for Link<'_, '_, E> {
    fn transport(&self) -> &dyn Transport<E> {
        self
    }

    fn take_turn(&self, rounds: &dyn Rounds, _: bool, is_busy: bool) -> bool {
        self.gateway.take_turn(rounds, is_busy)
    }

    fn halt(&self) {
        self.gateway.halt();
    }

    fn drain(&self, report: Report, parcel: Parcel) -> (Report, Vec<Parcel>) {
        self.gateway.drain(report, &parcel)
    }

    fn close(&self, counts: &mut Statistics) -> Result<(), Error> {
        counts.rank_events += self.counts[0].load(Ordering::Relaxed);
        counts.rank_anti_messages += self.counts[1].load(Ordering::Relaxed);
        counts.rank_messages += self.gateway.messages();
        self.gateway.take_breakdown().map_or(Ok(()), Err)
    }
}
