//! Nicol's trade of imbalance against synchronisation (section 4.2 of the paper in [`crate::scaling`]).
//!
//! Merging the ends of all links shorter than `d` secures a lookahead of `d`, but leaves the partitioner less
//! choice. So the time for synchronisation falls with `d`, and the bottleneck rises. The search bisects the
//! range of their sum, and probes whether some `d` reaches each target.

use crate::cut::cut;
use crate::graph::greatest;
use crate::{Graph, Result, ScalingModel};
use std::collections::BTreeMap;

/// The step between targets, as a share of the bottleneck when nothing is merged.
pub(crate) const RESOLUTION: f64 = 0.005;

/// After work like that of bisecting this many vertices and links, the search settles for the best so far. A count
/// and not a time, so that the result is repeatable.
const BUDGET: usize = 7_000_000;

/// METIS is at its worst on a handful of vertices. With at most this many placements, all are tried.
const FEW_PLACEMENTS: usize = 1 << 14;

pub(crate) fn place(model: &ScalingModel, parts: usize, ranks: usize) -> Result<Vec<u32>> {
    search(model, parts, |graph| match parts.checked_pow(graph.len() as u32 - 1) {
        Some(placements @ ..=FEW_PLACEMENTS) if ranks == 1 => Ok(try_all(model, graph, parts, placements)),
        _ => cut(graph, parts, ranks),
    })
}

/// The placement with the least bottleneck. The last vertex stays in part 0, since parts are alike.
fn try_all(model: &ScalingModel, graph: &Graph, parts: usize, placements: usize) -> Vec<u32> {
    let (mut placement, mut best) = (vec![0; graph.len()], (f64::INFINITY, Vec::new()));
    for mut digits in 0..placements {
        for part in &mut placement {
            (*part, digits) = ((digits % parts) as u32, digits / parts);
        }
        let bottleneck = model.bottleneck(graph, &placement, parts);
        if bottleneck < best.0 && (0..parts as u32).all(|part| placement.contains(&part)) {
            best = (bottleneck, placement.clone());
        }
    }
    best.1
}

/// The best placement that `partition` gives for any merging, to within the resolution, provided that merging
/// more never lowers its bottleneck.
pub(crate) fn search(
    model: &ScalingModel,
    parts: usize,
    partition: impl Fn(&Graph) -> Result<Vec<u32>>,
) -> Result<Vec<u32>> {
    let mut delays = Vec::from_iter(model.graph.links.iter().map(|link| link.least_delay));
    delays.push(f64::INFINITY);
    delays.sort_unstable_by(f64::total_cmp);
    delays.dedup();
    let (bottlenecks, best) = (BTreeMap::new(), (f64::INFINITY, Vec::new()));
    let mut search = Search { model, parts, partition, delays, bottlenecks, best, spent: 0 };

    let floor = search.bottleneck(0)?;
    let step = (floor * RESOLUTION).max(1.0);
    // Targets count in steps above the floor. Those below `low` are out of reach, and `high` has been reached.
    let (mut low, mut high) = (1, u64::MAX);
    loop {
        high = high.min(((search.best.0 - floor) / step).ceil() as u64);
        if low >= high || search.spent > BUDGET {
            return Ok(search.best.1);
        }
        // The range can span many powers of ten. Good targets lie near its bottom, so they get the budget first.
        let middle = low.midpoint(high).min(low.saturating_mul(8));
        if search.probe(floor + middle as f64 * step)? { high = middle } else { low = middle + 1 }
    }
}

struct Search<'a, F> {
    model: &'a ScalingModel<'a>,
    parts: usize,
    partition: F,
    /// The lookaheads to choose from, rising. A level is an index here.
    delays: Vec<f64>,
    /// Those of the levels that have been tried.
    bottlenecks: BTreeMap<usize, f64>,
    /// The least whole time so far, and its placement.
    best: (f64, Vec<u32>),
    spent: usize,
}

impl<F: Fn(&Graph) -> Result<Vec<u32>>> Search<'_, F> {
    /// Whether a run can take as little as `target`.
    fn probe(&mut self, target: f64) -> Result<bool> {
        let mut level = 0;
        loop {
            let bottleneck = self.bottleneck(level)?;
            if self.best.0 <= target {
                return Ok(true);
            }
            // The least lookahead that would do, if the bottleneck got no worse.
            let needed = self.delays.partition_point(|&delay| {
                bottleneck + self.model.synchronisation(delay, self.parts) > target
            });
            if needed <= level || needed == self.delays.len() || self.spent > BUDGET {
                return Ok(false);
            }
            level = needed;
        }
    }

    /// Partitions with the links below a level merged, and keeps the placement if it is the best.
    fn bottleneck(&mut self, level: usize) -> Result<f64> {
        if let Some(&known) = self.bottlenecks.get(&level) {
            return Ok(known);
        }
        let (model, graph, parts) = (self.model, &self.model.graph, self.parts);
        let (clusters, count) = clusters(graph, self.delays[level]);
        let mut bottleneck = f64::INFINITY;
        if count >= parts && greatest(graph.part_loads(&clusters, count)) < self.best.0 {
            let merged = graph.contract(&clusters, count);
            // The first try is free, so that the largest graph gets a second one.
            if level > 0 {
                self.spent += merged.size() * (4 + parts.ilog2() as usize) / 5;
            }
            let placement = (self.partition)(&merged)?;
            bottleneck = model.bottleneck(&merged, &placement, parts);
            let time = bottleneck + model.synchronisation(merged.quality(&placement, parts).lookahead, parts);
            if time < self.best.0 {
                self.best = (time, clusters.iter().map(|&cluster| placement[cluster as usize]).collect());
            }
        }
        self.bottlenecks.insert(level, bottleneck);
        Ok(bottleneck)
    }
}

/// The cluster of each vertex when links shorter than `delay` join their ends, and the number of clusters.
pub(crate) fn clusters(graph: &Graph, delay: f64) -> (Vec<u32>, usize) {
    // A forest in which a parent's number is never above its child's.
    let mut parents = Vec::from_iter(0..graph.len() as u32);
    for link in graph.links.iter().filter(|link| link.least_delay < delay) {
        let [a, b] = link.ends.map(|mut vertex| {
            while parents[vertex as usize] != vertex {
                let grandparent = parents[parents[vertex as usize] as usize];
                parents[vertex as usize] = grandparent;
                vertex = grandparent;
            }
            vertex
        });
        parents[a.max(b) as usize] = a.min(b);
    }
    let (mut clusters, mut count) = (Vec::with_capacity(parents.len()), 0);
    for parent in parents {
        let cluster = clusters.get(parent as usize).copied().unwrap_or(count);
        count = count.max(cluster + 1);
        clusters.push(cluster);
    }
    (clusters, count as usize)
}
