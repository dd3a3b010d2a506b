//! A placement worked out for one run, in the form that the event loop consults.

use crate::engine::base::{ErrorKind, memory};
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum Scheme {
    Linear,
    RoundRobin,
    Table(Table),
}

#[derive(Clone)]
pub(super) struct Table {
    /// For each process, its partition and its index there.
    places: Arc<[(u32, u32)]>,
    /// For each partition, its processes in order.
    members: Arc<[Vec<u32>]>,
}

impl Table {
    pub(super) fn new(
        processes: usize,
        partitions: usize,
        partition_of: &dyn Fn(usize) -> usize,
    ) -> Result<Self, ErrorKind> {
        // The places twice, while they are copied, and the members with room to grow.
        memory::check(processes.saturating_mul(24))?;
        let (mut places, mut members) = (Vec::with_capacity(processes), vec![Vec::new(); partitions]);
        for process in 0..processes {
            let partition = partition_of(process);
            let Some(members) = members.get_mut(partition) else {
                return Err(ErrorKind::InvalidSetting(format!(
                    "the placement puts process {process} in partition {partition}, but the last is {}",
                    partitions - 1
                )));
            };
            places.push((partition as u32, members.len() as u32));
            members.push(process as u32);
        }
        Ok(Self { places: places.into(), members: members.into() })
    }
}

/// A placement as one partition sees it. Within a partition, processes keep their order.
#[derive(Clone)]
pub(crate) struct Layout {
    scheme: Scheme,
    pub processes: usize,
    pub partitions: usize,
    /// The number of this partition.
    pub here: usize,
    /// How many processes it has.
    pub len: usize,
    /// Whether they are consecutive, as in a linear placement, so that finding one needs no table.
    pub is_block: bool,
    /// The first of them.
    first: u32,
    /// `2^64 * partitions / processes`, rounded up, so that a linear placement needs no division.
    partitions_per_process: u128,
}

impl Layout {
    pub(super) fn new(scheme: Scheme, processes: usize, partitions: usize, here: usize) -> Self {
        let first_of = |partition: usize| (partition as u64 * processes as u64).div_ceil(partitions as u64);
        let (first, len, is_block) = match &scheme {
            Scheme::Linear => (first_of(here) as u32, (first_of(here + 1) - first_of(here)) as usize, true),
            Scheme::RoundRobin => (here as u32, processes.saturating_sub(here).div_ceil(partitions), false),
            Scheme::Table(table) => {
                let members = &table.members[here];
                let is_block = members.windows(2).all(|pair| pair[0] + 1 == pair[1]);
                (members.first().copied().unwrap_or(0), members.len(), is_block)
            }
        };
        let partitions_per_process = ((partitions as u128) << 64).div_ceil(processes.max(1) as u128);
        Self { scheme, processes, partitions, here, len, is_block, first, partitions_per_process }
    }

    /// All processes in one partition.
    pub fn whole(processes: usize) -> Self {
        Self::new(Scheme::Linear, processes, 1, 0)
    }

    #[inline(always)]
    pub fn partition_of(&self, process: u32) -> usize {
        match &self.scheme {
            Scheme::Linear => ((u128::from(process) * self.partitions_per_process) >> 64) as usize,
            Scheme::RoundRobin => (process % self.partitions as u32) as usize,
            Scheme::Table(table) => table.places[process as usize].0 as usize,
        }
    }

    /// The partition of each process, if that takes a table.
    pub fn table(&self) -> Option<impl Iterator<Item = u32>> {
        let Scheme::Table(table) = &self.scheme else { return None };
        Some(table.places.iter().map(|&(partition, _)| partition))
    }

    #[inline(always)]
    pub fn is_here(&self, process: u32) -> bool {
        if self.is_block {
            (process.wrapping_sub(self.first) as usize) < self.len
        } else {
            self.partition_of(process) == self.here
        }
    }

    /// Where this partition keeps `process`, which must be one of its own.
    #[inline(always)]
    pub fn index_of(&self, process: u32) -> usize {
        if self.is_block {
            return (process - self.first) as usize;
        }
        std::hint::cold_path();
        match &self.scheme {
            Scheme::Table(table) => table.places[process as usize].1 as usize,
            _ => (process / self.partitions as u32) as usize,
        }
    }

    /// The inverse of [`index_of`](Self::index_of).
    pub fn process_at(&self, index: usize) -> u32 {
        match &self.scheme {
            Scheme::Linear => self.first + index as u32,
            Scheme::RoundRobin => (index * self.partitions + self.here) as u32,
            Scheme::Table(table) => table.members[self.here][index],
        }
    }
}
