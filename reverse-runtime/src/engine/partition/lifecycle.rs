//! Building a partition's processes, moving them to other partitions, and finishing them.

use super::history::RecordId;
use super::{Partition, Slot};
use crate::engine::base::{Error, ErrorKind, Key, os, panics};
use crate::engine::config::{Layout, Settings};
use crate::engine::exchange::Transport;
use crate::engine::model::Process;
use rng_reversible::Clcg4;
use std::mem;

impl<P: Process> Partition<P> {
    /// Builds and starts the processes, in order.
    pub(super) fn build(&mut self, settings: &Settings, build: &dyn Fn(usize) -> P) -> Result<(), ErrorKind> {
        self.is_built = true;
        self.ctx.key = Key::start_of(0);
        self.reserve(settings)?;
        // The next stream costs a fraction of an arbitrary one.
        let mut next = (0, Clcg4::seeded(settings.seed, 0));
        for index in 0..self.ctx.layout.len {
            let process = self.ctx.layout.process_at(index);
            let first_stream = u64::from(process) * settings.streams as u64;
            let rng =
                if next.0 == first_stream { next.1 } else { Clcg4::seeded(settings.seed, first_stream) };
            next = (first_stream + settings.streams as u64, rng.next_stream());
            for _ in 1..settings.streams {
                let following = next.1.next_stream();
                self.ctx.streams.push(mem::replace(&mut next.1, following));
            }
            self.ctx.enter(Key::start_of(process), index, &rng);
            self.slots.push(Slot { state: build(process as usize), rng, last: RecordId::NONE });
            self.slots[index].state.start(&mut self.ctx);
            self.keep(index)?;
            self.mail.route(&mut self.ctx);
            if let Some(limit) = settings.memory_limit {
                let is_due = settings.owns_program && (index.is_power_of_two() || index % 4096 == 0);
                let needed = self.bytes().max(is_due.then(os::resident_memory).flatten().unwrap_or(0));
                if needed > limit {
                    return Err(ErrorKind::OutOfMemory { needed, limit: Some(limit) });
                }
            }
        }
        Ok(())
    }

    fn reserve(&mut self, settings: &Settings) -> Result<(), ErrorKind> {
        let each =
            self.ctx.extra_streams.saturating_mul(size_of::<Clcg4>()).saturating_add(size_of::<Slot<P>>());
        let (needed, len) = ((settings.processes / settings.ranks).saturating_mul(each), self.ctx.layout.len);
        let limit = settings.memory_limit.filter(|&limit| needed > limit);
        if limit.is_some()
            || self.slots.try_reserve_exact(len).is_err()
            || self.ctx.streams.try_reserve_exact(len.saturating_mul(self.ctx.extra_streams)).is_err()
        {
            return Err(ErrorKind::OutOfMemory { needed, limit });
        }
        os::prefer_huge_pages(&mut self.slots);
        Ok(())
    }

    /// Undoes all speculation beyond `gvt`, and sends the anti-messages.
    pub fn settle(&mut self, gvt: &Key, transport: &dyn Transport<P::Event>) {
        self.rewind(gvt);
        self.mail.flush(transport, &mut self.counts);
    }

    /// Takes in all that is still on its way, once every partition has settled.
    pub fn collect_mail(&mut self, transport: &dyn Transport<P::Event>) {
        self.mail.receive(transport);
        while self.mail.in_transit != Key::MAX {
            self.mail.receive(transport);
        }
    }

    /// Frees the pending events, before the finish hooks run.
    pub fn close(&mut self) {
        self.drop_pending();
    }

    /// Runs the finish hook of a process at `time`, and adds its streams to `streams`.
    pub fn finish(&mut self, process: u32, time: u64, streams: &mut Vec<Clcg4>) -> Result<(), Error> {
        let index = self.enter(Key { time, ..Key::start_of(process) });
        let result = panics::catch(|| self.slots[index].state.finish(&mut self.ctx));
        self.ctx.sends.clear();
        let result = self.keep(index).and(result.map_err(panics::describe));
        streams.push(self.ctx.rng.clone());
        streams.extend_from_slice(self.ctx.streams_of(index));
        result.map_err(|kind| self.blame(kind))
    }
}

/// The states of `processes`, which are all that the partitions hold, in rising order.
pub(crate) fn into_states<P: Process>(
    mut partitions: Vec<Partition<P>>,
    processes: impl Iterator<Item = u32>,
) -> Vec<P> {
    if partitions.len() == 1 {
        // This reuses the memory of the slots.
        return partitions.remove(0).slots.into_iter().map(|slot| slot.state).collect();
    }
    let first = partitions[0].ctx.layout.clone();
    let mut states = Vec::with_capacity(partitions.iter().map(|partition| partition.slots.len()).sum());
    let mut slots = Vec::from_iter(partitions.into_iter().map(|partition| partition.slots.into_iter()));
    let homes = processes.map(|process| first.partition_of(process) - first.here);
    states.extend(homes.filter_map(|home| slots[home].next()).map(|slot| slot.state));
    states
}

/// Deals the processes and pending events of settled partitions to new ones.
pub(crate) fn regroup<P: Process>(
    old: Vec<Partition<P>>,
    layouts: &[Layout],
    settings: &Settings,
) -> Result<Vec<Partition<P>>, ErrorKind> {
    // Serial numbers must go on rising for every sender, wherever it has been.
    let serial = old.iter().map(|partition| partition.ctx.serial).max().unwrap_or(Key::FIRST_SERIAL);
    let latest = old.iter().map(|partition| partition.latest).max().unwrap_or(0);
    let (from, to) = (old[0].ctx.layout.clone(), &layouts[0]);
    let mut new = Vec::new();
    for layout in layouts {
        let mut partition = Partition::new(settings, layout.clone());
        partition.reserve(settings)?;
        (partition.is_built, partition.ctx.serial, partition.latest) = (true, serial, latest);
        partition.throttle = old[0].throttle.inherited();
        new.push(partition);
    }
    let mut sources = Vec::new();
    for mut partition in old {
        partition.mail.drain(|envelope| new[to.partition_of(envelope.key.target)].mail.queue.push(envelope));
        sources.push((partition.slots.into_iter(), partition.ctx.streams.into_iter()));
    }
    for process in 0..settings.processes as u32 {
        let (slots, streams) = &mut sources[from.partition_of(process)];
        let home = &mut new[to.partition_of(process)];
        home.slots.extend(slots.next().map(|slot| Slot { last: RecordId::NONE, ..slot }));
        home.ctx.streams.extend(streams.take(settings.streams - 1));
    }
    Ok(new)
}
