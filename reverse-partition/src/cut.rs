//! Cutting a graph into parts of equal load, none of them empty.
//!
//! METIS does the cutting. Given a few heavy vertices and many parts it leaves some empty, and complains on
//! standard output, so such a graph is taken apart here in steps that it can manage.

use crate::graph::greatest;
use crate::weights::Weighted;
use crate::{Graph, Result};
use metis::option::{NCuts, NIter, Seed, UFactor};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

/// METIS gets all parts at once only if a part's load is at least this many times the heaviest vertex's.
const FINE_GRAIN: f64 = 8.0;

/// The thousandths by which a part may exceed its share.
const TOLERANCE: metis::Idx = 20;
/// The same for one of a series of bisections, whose excesses multiply.
const STEP_TOLERANCE: metis::Idx = 5;

/// Vertices and links up to which the best of several k-way cuts is cheap. A larger graph is bisected again and
/// again, since k-way refinement can take minutes on one without structure.
const SMALL: usize = 200_000;

/// The part of each vertex. There must be at least `parts` vertices, and `parts` a multiple of `ranks`.
///
/// The ranks are cut first, so that the least traffic takes the slowest way.
pub(crate) fn cut(graph: &Graph, parts: usize, ranks: usize) -> Result<Vec<u32>> {
    let cutter = Cutter { is_small: graph.size() <= SMALL };
    if ranks == 1 {
        return cutter.cut(graph, parts);
    }
    let mut groups = cutter.cut(graph, ranks)?;
    let shares = vec![parts / ranks; ranks];
    fill(graph, &mut groups, &shares);
    cutter.subdivide(graph, &groups, &shares)
}

struct Cutter {
    is_small: bool,
}

impl Cutter {
    fn cut(&self, graph: &Graph, parts: usize) -> Result<Vec<u32>> {
        if parts == 1 {
            return Ok(vec![0; graph.len()]);
        }
        if graph.links.is_empty() || graph.len() == parts {
            return Ok(pack(graph, parts));
        }
        let (heaviest, mean) = (greatest(graph.loads.iter().copied()), graph.total_load() / parts as f64);
        let (mut groups, shares) = if heaviest > mean {
            set_giants_apart(graph, parts)
        } else if heaviest * FINE_GRAIN < mean || parts == 2 {
            let (shares, is_one_step) = (vec![1; parts], self.is_small || parts == 2);
            (self.metis(graph, &shares, if is_one_step { TOLERANCE } else { STEP_TOLERANCE })?, shares)
        } else {
            let shares = vec![parts / 2, parts.div_ceil(2)];
            (self.metis(graph, &shares, STEP_TOLERANCE)?, shares)
        };
        fill(graph, &mut groups, &shares);
        if shares.len() == parts { Ok(groups) } else { self.subdivide(graph, &groups, &shares) }
    }

    /// Cuts each group into its share of the parts.
    fn subdivide(&self, graph: &Graph, groups: &[u32], shares: &[usize]) -> Result<Vec<u32>> {
        let (mut placement, mut first) = (vec![0; graph.len()], 0);
        for ((members, subgraph), &share) in graph.subgraphs(groups, shares.len()).into_iter().zip(shares) {
            for (vertex, part) in members.into_iter().zip(self.cut(&subgraph, share)?) {
                placement[vertex] = first + part;
            }
            first += share as u32;
        }
        Ok(placement)
    }

    /// Groups whose loads are in proportion to `shares`.
    fn metis(&self, graph: &Graph, shares: &[usize], tolerance: metis::Idx) -> Result<Vec<u32>> {
        // METIS draws from the C library's one generator, so two calls at once would not be repeatable.
        static TURN: Mutex<()> = Mutex::new(());

        let Weighted { starts, neighbours, link_weights, vertex_weights } = Weighted::new(graph)?;
        let total = shares.iter().sum::<usize>() as f32;
        let targets = Vec::from_iter(shares.iter().map(|&share| share as f32 / total));
        let problem = metis::Graph::new(1, shares.len() as metis::Idx, &starts, &neighbours)
            .map_err(metis::Error::from)?
            .set_vwgt(&vertex_weights)
            .set_adjwgt(&link_weights)
            .set_tpwgts(&targets)
            .set_option(Seed(1))
            .set_option(UFactor(tolerance));
        let mut groups = vec![0; graph.len()];
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        if self.is_small {
            problem.set_option(NCuts(4)).part_kway(&mut groups)?;
        } else {
            problem.set_option(NIter(2)).part_recursive(&mut groups)?;
        }
        Ok(groups.into_iter().map(|group| group as u32).collect())
    }
}

/// A group for each vertex that is more than a part's load, and group 0 for the rest; and the parts of each.
fn set_giants_apart(graph: &Graph, parts: usize) -> (Vec<u32>, Vec<usize>) {
    let (mut groups, mut shares, mut rest) = (vec![0; graph.len()], vec![parts], graph.total_load());
    for vertex in graph.by_load() {
        if shares[0] == 1 || graph.loads[vertex] <= rest / shares[0] as f64 {
            break;
        }
        groups[vertex] = shares.len() as u32;
        shares[0] -= 1;
        shares.push(1);
        rest -= graph.loads[vertex];
    }
    (groups, shares)
}

/// Moves the lightest vertices that can be spared until each group has one for each of its parts.
fn fill(graph: &Graph, groups: &mut [u32], shares: &[usize]) {
    let mut sizes = vec![0; shares.len()];
    groups.iter().for_each(|&group| sizes[group as usize] += 1);
    let mut gaps = Vec::new();
    for (group, (share, size)) in (0..).zip(shares.iter().zip(&sizes)) {
        gaps.extend(std::iter::repeat_n(group, share.saturating_sub(*size)));
    }
    if gaps.is_empty() {
        return;
    }
    for vertex in graph.by_load().into_iter().rev() {
        let home = groups[vertex] as usize;
        if sizes[home] > shares[home]
            && let Some(gap) = gaps.pop()
        {
            sizes[home] -= 1;
            groups[vertex] = gap;
        }
    }
}

/// Gives the next heaviest vertex to the part with the least load, and ignores the links.
pub(crate) fn pack(graph: &Graph, parts: usize) -> Vec<u32> {
    // Idle vertices go by the size of a part. The bits of floats that are not negative sort as they do.
    let mut bins = BinaryHeap::from_iter((0..parts as u32).map(|part| Reverse((0, 0, part))));
    let mut placement = vec![0; graph.len()];
    for vertex in graph.by_load() {
        let Reverse((load, size, part)) = &mut *bins.peek_mut().expect("there is a part");
        placement[vertex] = *part;
        *load = (f64::from_bits(*load) + graph.loads[vertex]).to_bits();
        *size += 1_u32;
    }
    placement
}
