//! Building a partition's processes, moving them to other partitions, and finishing them.

use super::history::RecordId;
use super::{Partition, Slot};
use crate::engine::error::{Error, ErrorKind};
use crate::engine::key::Key;
use crate::engine::placement::Layout;
use crate::engine::settings::Settings;
use crate::engine::supervisor::Supervisor;
use crate::engine::transport::Transport;
use crate::engine::{Process, panics, system};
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
            self.post.route(&mut self.ctx);
            if let Some(limit) = settings.memory_limit {
                let is_due = settings.owns_program && (index.is_power_of_two() || index % 4096 == 0);
                let needed = self.bytes().max(is_due.then(system::resident_memory).flatten().unwrap_or(0));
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
        system::prefer_huge_pages(&mut self.slots);
        Ok(())
    }

    /// Undoes all speculation beyond `gvt`, and sends the anti-messages.
    pub fn settle(&mut self, gvt: &Key, transport: &dyn Transport<P::Event>) {
        self.rewind(gvt);
        self.post.flush(self.ctx.layout.here, transport, &mut self.reporter, &mut self.counts);
    }

    /// Takes in all that is still on its way, once every partition has settled.
    pub fn collect_mail(&mut self, transport: &dyn Transport<P::Event>) {
        self.post.receive(self.ctx.layout.here, transport);
        while self.post.in_transit != Key::MAX {
            self.post.receive(self.ctx.layout.here, transport);
        }
    }

    /// Runs the finish hooks of a partition that holds all processes. Returns their states and streams.
    pub fn finish(mut self, supervisor: &mut Supervisor<'_>) -> Result<(Vec<P>, Vec<Clcg4>), Error> {
        self.post.drain(drop);
        let mut streams = Vec::with_capacity(self.slots.len() + self.ctx.streams.len());
        for index in 0..self.slots.len() {
            let result = self.finish_process(index, self.latest, supervisor, &mut streams);
            if result.is_err() || supervisor.output.len() >= 1024 {
                supervisor.release_output()?;
            }
            result?;
        }
        supervisor.release_output()?;
        Ok((self.slots.into_iter().map(|slot| slot.state).collect(), streams))
    }

    /// Runs one finish hook, given the time of the run's last event, and hands over its output and streams.
    fn finish_process(
        &mut self,
        index: usize,
        latest: u64,
        supervisor: &mut Supervisor<'_>,
        streams: &mut Vec<Clcg4>,
    ) -> Result<(), Error> {
        let time = if self.ctx.end.is_finite() { self.ctx.end.abs().to_bits() } else { latest };
        self.enter(Key { time, ..Key::start_of(self.ctx.layout.process_at(index)) });
        let result = panics::catch(|| self.slots[index].state.finish(&mut self.ctx));
        self.ctx.sends.clear();
        let result = self.keep(index).and(result.map_err(panics::describe));
        self.release_output(Key::MAX, supervisor);
        streams.push(self.ctx.rng.clone());
        streams.extend_from_slice(self.ctx.streams_of(index));
        result.map_err(|kind| self.blame(kind))
    }
}

/// The numbers, states and streams of some processes, in order.
type Finished<P> = (Vec<u32>, Vec<P>, Vec<Clcg4>);

/// Runs the finish hooks of one rank's partitions, in process order, and leaves their output unwritten.
pub(in crate::engine) fn finish_apart<P: Process>(
    mut partitions: Vec<Partition<P>>,
    latest: u64,
    supervisor: &mut Supervisor<'_>,
) -> Result<Finished<P>, Error> {
    let layouts: Vec<_> = partitions.iter().map(|partition| partition.ctx.layout.clone()).collect();
    let members = layouts.iter().flat_map(|layout| (0..layout.len).map(|index| layout.process_at(index)));
    let mut processes: Vec<_> = members.collect();
    processes.sort();
    let home = |process: u32| layouts[0].partition_of(process) - layouts[0].here;
    let mut streams = Vec::new();
    for &process in &processes {
        let index = layouts[home(process)].index_of(process);
        partitions[home(process)].finish_process(index, latest, supervisor, &mut streams)?;
    }
    let mut slots: Vec<_> = partitions.into_iter().map(|partition| partition.slots.into_iter()).collect();
    let states = processes.iter().filter_map(|&process| slots[home(process)].next()).map(|slot| slot.state);
    let states = states.collect();
    Ok((processes, states, streams))
}

/// Deals the processes and pending events of settled partitions to new ones.
pub(in crate::engine) fn regroup<P: Process>(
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
        partition.pace = old[0].pace.inherited();
        new.push(partition);
    }
    let mut sources = Vec::new();
    for mut partition in old {
        partition.post.drain(|envelope| new[to.partition_of(envelope.key.target)].post.queue.push(envelope));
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
