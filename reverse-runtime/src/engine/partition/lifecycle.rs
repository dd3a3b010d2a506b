//! Building a partition's processes, moving them to other partitions, and finishing them.

use super::history::RecordId;
use super::{Partition, Slot};
use crate::engine::base::{Envelope, Error, ErrorKind, Key, Stop, memory, os, panics};
use crate::engine::config::{Layout, Settings};
use crate::engine::exchange::Transport;
use crate::engine::model::{Alarm, Process, Timer};
use rng_reversible::Clcg4;
use std::mem;
use std::time::Instant;

/// Where some settled partitions stand.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Standing {
    /// The time of the latest committed event.
    pub latest: u64,
    /// The first pending event.
    pub next: Key,
    /// Whether an event has been dropped because it lay beyond the end.
    pub has_dropped: bool,
    pub stop: Stop,
    /// Whether an event has failed that GVT has not reached.
    pub will_fail: bool,
    /// Above the serial number of every send so far.
    pub serial: u64,
}

impl Standing {
    pub const EMPTY: Self = Self {
        latest: 0,
        next: Key::MAX,
        has_dropped: false,
        stop: Stop::NONE,
        will_fail: false,
        serial: Key::FIRST_SERIAL,
    };

    pub fn merge(self, other: Self) -> Self {
        Self {
            latest: self.latest.max(other.latest),
            next: self.next.min(other.next),
            has_dropped: self.has_dropped || other.has_dropped,
            stop: self.stop.min(other.stop),
            will_fail: self.will_fail || other.will_fail,
            serial: self.serial.max(other.serial),
        }
    }
}

impl<P: Process> Partition<P> {
    /// An empty partition that takes over from others. Serial numbers must go on rising for every sender, wherever
    /// it has been.
    pub fn successor(settings: &Settings, layout: Layout, serial: u64) -> Result<Self, ErrorKind> {
        let mut partition = Self::new(settings, layout);
        partition.reserve(settings)?;
        (partition.is_built, partition.ctx.serial) = (true, serial);
        Ok(partition)
    }

    /// Adds the next process of a [successor](Self::successor), which has scheduled so many timers.
    pub fn add_process(&mut self, state: P, rng: Clcg4, streams: impl Iterator<Item = Clcg4>, timers: u64) {
        self.ctx.timers.set_scheduled(self.slots.len(), timers);
        self.slots.push(Slot { state, rng, last: RecordId::NONE });
        self.ctx.streams.extend(streams);
    }

    /// All that [`add_process`](Self::add_process) needs of a process besides its state.
    pub fn belongings(&self, process: u32) -> (&Clcg4, &[Clcg4], u64) {
        let index = self.ctx.layout.index_of(process);
        (&self.slots[index].rng, self.ctx.streams_of(index), self.ctx.timers.scheduled(index))
    }

    /// How many processes have been added.
    pub fn processes(&self) -> usize {
        self.slots.len()
    }

    pub fn add_event(&mut self, envelope: Envelope<P::Event>) {
        self.mail.queue.push(envelope);
    }

    pub fn add_timer(&mut self, timer: Timer, alarm: Alarm<P::Event>) {
        self.ctx.timers.insert(timer, alarm);
        self.ctx.has_timers_or_stops = true;
    }

    /// Builds and starts the processes, in order.
    pub(super) fn build(&mut self, settings: &Settings, build: &dyn Fn(usize) -> P) -> Result<(), ErrorKind> {
        self.is_built = true;
        self.ctx.key = Key::start_of(0);
        self.reserve(settings)?;
        // The next stream costs a fraction of an arbitrary one.
        let mut next = (0, Clcg4::seeded(settings.seed, 0));
        let mut gauge = memory::Gauge::new();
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
            if index % 16 == 0 {
                gauge.check(Instant::now())?;
            }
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
            || memory::check(len.saturating_mul(each)).is_err()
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
        self.mail.flush(transport, &mut self.counts, drop);
    }

    /// Takes in all that is still on its way, once every partition has settled.
    pub fn collect_mail(&mut self, transport: &dyn Transport<P::Event>) {
        self.mail.receive(transport);
        while self.mail.in_transit != Key::MAX {
            self.mail.receive(transport);
        }
        self.mail.forget_promises();
        self.cancel_due();
    }

    pub fn standing(&mut self) -> Standing {
        Standing {
            latest: self.latest,
            next: self.first(),
            has_dropped: self.ctx.dropped_sends > 0,
            stop: self.ctx.first_stop(),
            will_fail: self.failed_at != Key::MAX,
            serial: self.ctx.serial,
        }
    }

    /// Runs the finish hook of a process at `time`, and adds its streams to `streams`.
    pub fn finish(&mut self, process: u32, time: u64, streams: &mut Vec<Clcg4>) -> Result<(), Error> {
        self.ctx.is_for_good = true;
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
    let mut states = Vec::new();
    memory::reserve(&mut states, partitions.iter().map(|partition| partition.slots.len()).sum());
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
    let serial = old.iter().map(|partition| partition.ctx.serial).fold(Key::FIRST_SERIAL, u64::max);
    let (from, to) = (old[0].ctx.layout.clone(), &layouts[0]);
    let mut new = Vec::new();
    for layout in layouts {
        let mut partition = Partition::successor(settings, layout.clone(), serial)?;
        partition.throttle = old[0].throttle.inherited();
        partition.allowance = old[0].allowance;
        new.push(partition);
    }
    let mut sources = Vec::new();
    for mut partition in old {
        partition.mail.drain(|envelope| new[to.partition_of(envelope.key.target)].add_event(envelope));
        for (timer, alarm) in partition.ctx.timers.drain() {
            new[to.partition_of(alarm.process)].add_timer(timer, alarm);
        }
        sources.push((
            partition.slots.into_iter().enumerate(),
            partition.ctx.streams.into_iter(),
            partition.ctx.timers,
        ));
    }
    for process in 0..settings.processes as u32 {
        let (slots, streams, timers) = &mut sources[from.partition_of(process)];
        let (index, Slot { state, rng, .. }) = slots.next().expect("every process has a slot");
        let streams = streams.take(settings.streams - 1);
        new[to.partition_of(process)].add_process(state, rng, streams, timers.scheduled(index));
    }
    Ok(new)
}
