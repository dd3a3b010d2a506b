//! The ways to place processes.

use crate::cut::{cut, pack};
use crate::weights::Weighted;
use crate::{Error, Graph, Result, ScalingModel, lookahead};
use reverse_runtime::Clcg4;
use std::borrow::Cow;

/// What a placement goes by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    /// Process numbers, in blocks.
    Linear,
    /// Nothing.
    Random,
    /// Which channels exist.
    Static,
    /// Loads.
    ObjectOnly,
    /// Traffic.
    Activity,
    /// Loads and traffic.
    ObjectActivity,
    /// Process numbers, in several blocks for each part.
    RegionDeal,
    /// Loads, traffic and delays.
    Lookahead,
}

impl Strategy {
    /// Each with its name and what it does.
    pub const ALL: [(Self, &str, &str); 8] = [
        (Self::Linear, "linear", "Equal blocks of consecutive processes, as a run has by default"),
        (Self::Random, "random", "Equal numbers of processes, chosen at random"),
        (Self::Static, "static", "Cut the fewest channels, with equal numbers of processes"),
        (Self::ObjectOnly, "object-only", "Equal loads, whatever the traffic"),
        (Self::Activity, "activity", "Cut the least traffic, with equal numbers of processes"),
        (Self::ObjectActivity, "object-activity", "Cut the least traffic, with equal loads"),
        (Self::RegionDeal, "region-deal", "Blocks of consecutive processes, dealt to the parts in turn"),
        (
            Self::Lookahead,
            "lookahead",
            "Keep short delays within parts, as far as that is worth the imbalance",
        ),
    ];

    /// As on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// The graph with those weights made equal that this strategy does not know.
    fn view(self, graph: &Graph) -> Cow<'_, Graph> {
        let mut view = Cow::Borrowed(graph);
        if self == Self::Static {
            view.to_mut().links.iter_mut().for_each(|link| link.events = 1);
        }
        if matches!(self, Self::Static | Self::Activity) {
            view.to_mut().loads.fill(1.0);
        }
        view
    }

    /// The graph in METIS's format, weighted as this strategy sees it.
    pub fn export(self, graph: &Graph) -> Result<String> {
        if graph.links.is_empty() {
            return Err(Error::NoChannels);
        }
        Ok(Weighted::new(&self.view(graph))?.to_string())
    }
}

/// Which placement is wanted. No count may be zero.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// What it goes by.
    pub strategy: Strategy,
    /// On all ranks together.
    pub parts: usize,
    /// Each rank has an equal run of consecutive parts.
    pub ranks: usize,
    /// For each part, under [`Strategy::RegionDeal`].
    pub regions: usize,
}

impl Request {
    /// The default of [`regions`](Self::regions).
    pub const REGIONS: usize = 16;

    /// A placement on one rank.
    pub fn new(strategy: Strategy, parts: usize) -> Self {
        Self { strategy, parts, ranks: 1, regions: Self::REGIONS }
    }
}

impl ScalingModel<'_> {
    /// The part of each process. No part is empty.
    pub fn place(&self, &Request { strategy, parts, ranks, regions }: &Request) -> Result<Vec<u32>> {
        let processes = self.graph.len();
        if parts > processes {
            return Err(Error::TooManyParts { parts, processes });
        }
        if !parts.is_multiple_of(ranks) {
            return Err(Error::UnevenRanks { parts, ranks });
        }
        match strategy {
            Strategy::Linear => Ok(deal(processes, parts, 1)),
            Strategy::RegionDeal => Ok(deal(processes, parts, regions)),
            Strategy::Random => Ok(shuffled(deal(processes, parts, 1))),
            Strategy::ObjectOnly => Ok(pack(&self.graph, parts)),
            Strategy::Static | Strategy::Activity | Strategy::ObjectActivity => {
                cut(&strategy.view(&self.graph), parts, ranks)
            }
            Strategy::Lookahead => lookahead::place(self, parts, ranks),
        }
    }
}

fn deal(processes: usize, parts: usize, regions_per_part: usize) -> Vec<u32> {
    let regions = parts.saturating_mul(regions_per_part).min(processes) as u64;
    (0..processes as u64)
        .map(|process| (process * regions / processes as u64 % parts as u64) as u32)
        .collect()
}

fn shuffled(mut placement: Vec<u32>) -> Vec<u32> {
    // Not one of the first streams, from which a model may have drawn its structure.
    let mut rng = Clcg4::stream(1 << 40);
    (1..placement.len()).for_each(|last| placement.swap(last, rng.integer(0, last)));
    placement
}
