//! Which partition holds which process.

mod file;
mod layout;

pub(crate) use file::Workers;
pub(crate) use layout::Layout;

use crate::engine::base::{Error, ErrorKind};
use file::Listing;
use layout::{Scheme, Table};
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// How processes are dealt to partitions. It changes the speed of a run, never its result.
#[derive(Clone, Default)]
pub struct Placement(Rule);

#[derive(Clone, Default)]
enum Rule {
    #[default]
    Linear,
    RoundRobin,
    RegionDeal(usize),
    File(Arc<Listing>),
    Custom(Arc<dyn Fn(usize, usize) -> usize + Send + Sync>),
}

impl Placement {
    /// Equal blocks of consecutive processes. This is the default.
    pub fn linear() -> Self {
        Self(Rule::Linear)
    }

    /// Process `p` goes to partition `p % partitions`.
    pub fn round_robin() -> Self {
        Self(Rule::RoundRobin)
    }

    /// Cuts the processes into equal regions of consecutive ones, and deals those to the partitions in turn,
    /// like cards. Most neighbours stay together, yet a busy stretch of the model is shared by all partitions.
    ///
    /// With `n` processes and `k` partitions there are `r = min(k * regions_per_partition, n)` regions, and
    /// process `p` goes to partition `p * r / n % k`, where the division rounds down. So one region for each
    /// partition is [`linear`](Self::linear), and very many are [`round_robin`](Self::round_robin).
    pub fn region_deal(regions_per_partition: usize) -> Self {
        Self(Rule::RegionDeal(regions_per_partition))
    }

    /// Reads a file from `cargo reverse partition`, or in METIS's partition format: a line for each process,
    /// which holds its partition, from 0. Lines that start with `%` are comments.
    ///
    /// Unless [`threads`](crate::Simulation::threads) are given, the run takes as many as the file is for. It
    /// fails at the start if the file is for another number of processes or of partitions. A
    /// [mode](crate::Simulation::mode) that runs on one thread checks only the first.
    ///
    /// # Errors
    /// If the file cannot be read, is not in that format, or names a newer version.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(Rule::File(Arc::new(Listing::read(path.as_ref())?))))
    }

    /// Process `p` goes to partition `partition_of(p, partitions)`, which must be below `partitions`.
    ///
    /// The function is called once for each process, at the start.
    pub fn custom(partition_of: impl Fn(usize, usize) -> usize + Send + Sync + 'static) -> Self {
        Self(Rule::Custom(Arc::new(partition_of)))
    }

    /// The number of partitions, if it is fixed.
    pub(crate) fn partitions(&self) -> Option<usize> {
        if let Rule::File(listing) = &self.0 { Some(listing.count) } else { None }
    }

    /// Checks that it suits a run. `workers` is `None` if the run needs no placement.
    pub(crate) fn validate(&self, processes: usize, workers: Option<Workers>) -> Result<(), ErrorKind> {
        match &self.0 {
            Rule::File(listing) => listing.check(processes, workers),
            Rule::RegionDeal(0) => Err(ErrorKind::InvalidSetting(
                "the number of regions per partition must be at least 1".to_owned(),
            )),
            _ => Ok(()),
        }
    }

    /// The layouts of the `wanted` partitions.
    pub(crate) fn layouts(
        &self,
        processes: usize,
        partitions: usize,
        wanted: Range<usize>,
    ) -> Result<Vec<Layout>, ErrorKind> {
        let table = |partition_of: &dyn Fn(usize) -> usize| {
            Table::new(processes, partitions, partition_of).map(Scheme::Table)
        };
        let scheme = match &self.0 {
            _ if partitions == 1 => Scheme::Linear,
            Rule::Linear => Scheme::Linear,
            Rule::RoundRobin => Scheme::RoundRobin,
            Rule::RegionDeal(each) => {
                let regions = partitions.saturating_mul(*each).min(processes) as u64;
                table(&|process| (process as u64 * regions / processes as u64) as usize % partitions)?
            }
            Rule::File(listing) => table(&|process| listing.partitions[process] as usize)?,
            Rule::Custom(partition_of) => table(&|process| partition_of(process, partitions))?,
        };
        Ok(wanted.map(|here| Layout::new(scheme.clone(), processes, partitions, here)).collect())
    }
}

impl fmt::Debug for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Rule::Linear => "linear",
            Rule::RoundRobin => "round-robin",
            Rule::RegionDeal(regions) => return write!(f, "region-deal:{regions}"),
            Rule::File(_) => "file",
            Rule::Custom(_) => "custom",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_process_has_one_place() {
        let custom = Placement::custom(|process, partitions| process * process % partitions);
        let blocks =
            Placement::custom(|process, partitions| partitions - 1 - (process / 4).min(partitions - 1));
        for placement in
            [Placement::linear(), Placement::round_robin(), Placement::region_deal(3), custom, blocks]
        {
            for (processes, partitions) in [(0, 3), (2, 5), (9, 3), (100, 7)] {
                let layouts = placement.layouts(processes, partitions, 0..partitions).unwrap();
                assert_eq!(layouts.iter().map(|layout| layout.len).sum::<usize>(), processes);
                for process in 0..processes as u32 {
                    let home = &layouts[layouts[0].partition_of(process)];
                    assert!(
                        layouts.iter().all(|layout| layout.is_here(process) == (layout.here == home.here))
                    );
                    assert!(home.index_of(process) < home.len);
                    assert_eq!(home.process_at(home.index_of(process)), process);
                }
            }
        }
    }

    #[test]
    fn regions_are_dealt_like_cards() {
        let deal = |regions| {
            let layout = Placement::region_deal(regions).layouts(14, 3, 0..1).unwrap().remove(0);
            String::from_iter((0..14).map(|process| layout.partition_of(process).to_string()))
        };
        assert_eq!([1, 2, usize::MAX].map(deal), ["00000111112222", "00011220001122", "01201201201201"]);
    }

    #[test]
    fn linear_blocks_meet_exactly_at_the_largest_size() {
        for layout in Placement::linear().layouts(u32::MAX as usize, 1001, 0..1001).unwrap() {
            assert!(
                layout.is_here(layout.process_at(0)) && layout.is_here(layout.process_at(layout.len - 1))
            );
        }
    }
}
