//! The cost model of D. M. Nicol, "Scalability, Locality, Partitioning and Synchronization in PDES".
//!
//! A run takes as long as its busiest part, with that part's messages, plus one synchronisation for each
//! window of the least delay between parts. An event costs the same in a queue of any size, as in the paper's
//! section 5, because the engine's queue is a ladder.

use crate::graph::greatest;
use crate::{Error, Graph, Profile, Quality, Request, Result, Strategy};

/// What the engine and the machine take, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// An event in a sequential run, without its handler.
    pub event: f64,
    /// More for an event that goes to another part. Sender and receiver pay half each.
    pub message: f64,
    /// A synchronisation of two parts. One of `n` takes `lg n` times as long.
    pub sync: f64,
}

impl Costs {
    /// Round figures for two threads, so that a placement depends on its profile alone.
    pub const TYPICAL: Self = Self { event: 30.0, message: 30.0, sync: 2000.0 };
}

/// A profile and the costs to judge it by.
pub struct ScalingModel<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) costs: Costs,
    /// The profile, with loads by these costs.
    pub graph: Graph,
    events: f64,
}

/// Speed-ups over a sequential run, and the placement behind them.
#[derive(Debug)]
pub struct Prediction {
    /// With a synchronisation after each window.
    pub conservative: f64,
    /// With a log for each event, and no rollbacks.
    pub optimistic: f64,
    /// That of the placement.
    pub quality: Quality,
}

impl<'a> ScalingModel<'a> {
    /// Builds the graph.
    pub fn new(profile: &'a Profile, costs: Costs) -> Self {
        Self { profile, costs, graph: Graph::new(profile, costs.event), events: profile.events() as f64 }
    }

    /// The time of each part of `graph` for its events and messages.
    fn part_times(&self, graph: &Graph, placement: &[u32], parts: usize) -> Vec<f64> {
        let mut times = graph.part_loads(placement, parts);
        for link in graph.cut_links(placement) {
            for part in link.ends {
                times[part as usize] += link.events as f64 * self.costs.message / 2.0;
            }
        }
        times
    }

    /// The time of the busiest part: the paper's `R_max`, over the whole run.
    pub(crate) fn bottleneck(&self, graph: &Graph, placement: &[u32], parts: usize) -> f64 {
        greatest(self.part_times(graph, placement, parts))
    }

    /// The time spent on synchronisation: the paper's `r(N) / d`, over the whole run.
    pub(crate) fn synchronisation(&self, lookahead: f64, parts: usize) -> f64 {
        if lookahead == f64::INFINITY {
            return 0.0;
        }
        // The engine skips a window without events. `min` also discards the NaN of 0 / 0.
        let windows = (self.profile.time / lookahead).min(self.events);
        windows * self.costs.sync * (parts as f64).log2().ceil()
    }

    /// The speed-up that the critical path allows.
    pub fn ceiling(&self) -> f64 {
        let path = self.profile.critical_path.nanos(self.costs.event);
        (self.graph.total_load() / path.max(greatest(self.graph.loads.iter().copied()))).max(1.0)
    }

    /// `undo_cost` is what speculation adds to an event. Processors beyond one for each process stay idle.
    pub fn predict(&self, strategy: Strategy, processors: usize, undo_cost: f64) -> Result<Prediction> {
        if self.events == 0.0 {
            return Err(Error::NoEvents);
        }
        let parts = processors.min(self.graph.len());
        let placement = self.place(&Request::new(strategy, parts))?;
        let quality = self.graph.quality(&placement, parts);
        let mut times = self.part_times(&self.graph, &placement, parts);
        let conservative = greatest(times.iter().copied()) + self.synchronisation(quality.lookahead, parts);
        for (&part, work) in placement.iter().zip(&self.profile.processes) {
            times[part as usize] += work.events as f64 * undo_cost;
        }
        let speed_up = |time: f64| (self.graph.total_load() / time).min(self.ceiling());
        Ok(Prediction {
            conservative: speed_up(conservative),
            optimistic: speed_up(greatest(times)),
            quality,
        })
    }
}
