//! A graph as METIS takes it: adjacency lists, and weights whose sums fit in 32 bits.

use crate::{Error, Graph, Result};
use metis::Idx;
use std::fmt;

/// What the weights of one kind add up to, at most, before each is raised to 1. With as many again for that,
/// METIS can still double a sum.
const TOTAL_WEIGHT: usize = 1 << 29;

pub(crate) struct Weighted {
    /// Where each vertex's neighbours start, and then where the last one's end.
    pub starts: Vec<Idx>,
    pub neighbours: Vec<Idx>,
    pub link_weights: Vec<Idx>,
    pub vertex_weights: Vec<Idx>,
}

impl Weighted {
    pub fn new(graph: &Graph) -> Result<Self> {
        let entries = 2 * graph.links.len();
        if graph.len().max(entries) >= TOTAL_WEIGHT {
            return Err(Error::TooLarge);
        }
        // Loads are scaled up too, so that the 1 of an idle process is next to nothing.
        let load = graph.total_load().max(f64::MIN_POSITIVE);
        let vertex_weights = graph.loads.iter().map(|own| weight(own / load * TOTAL_WEIGHT as f64)).collect();
        let traffic: f64 = graph.links.iter().map(|link| 2.0 * link.events as f64).sum();
        let scale = (TOTAL_WEIGHT as f64 / traffic).min(1.0);

        let mut starts = vec![0; graph.len() + 1];
        graph.links.iter().flat_map(|link| link.ends).for_each(|end| starts[end as usize + 1] += 1);
        (0..graph.len()).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let (mut neighbours, mut link_weights, mut next) =
            (vec![0; entries], vec![0; entries], starts.clone());
        for link in &graph.links {
            for [from, to] in [link.ends, [link.ends[1], link.ends[0]]] {
                let entry = next[from as usize] as usize;
                next[from as usize] += 1;
                neighbours[entry] = to as Idx;
                link_weights[entry] = weight(link.events as f64 * scale);
            }
        }
        Ok(Self { starts, neighbours, link_weights, vertex_weights })
    }
}

fn weight(scaled: f64) -> Idx {
    (scaled as Idx).max(1)
}

/// METIS's graph file, in which vertices count from 1.
impl fmt::Display for Weighted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} {} 011", self.vertex_weights.len(), self.neighbours.len() / 2)?;
        for (weight, bounds) in self.vertex_weights.iter().zip(self.starts.windows(2)) {
            write!(f, "{weight}")?;
            for entry in bounds[0] as usize..bounds[1] as usize {
                write!(f, " {} {}", self.neighbours[entry] + 1, self.link_weights[entry])?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
