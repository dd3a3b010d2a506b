//! The profile as an undirected graph, and what a placement does to it.

use crate::Profile;

/// Vertices with loads, and at most one link between two of them.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) loads: Vec<f64>,
    pub(crate) links: Vec<Link>,
}

/// The channels between two vertices, in both directions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub ends: [u32; 2],
    pub events: u64,
    pub least_delay: f64,
}

/// How good a placement is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    /// Events that go from one part to another.
    pub cut: u64,
    /// The load of the busiest part over the mean.
    pub imbalance: f64,
    /// The least delay between parts. It is infinite if no handler sends from one to another.
    pub lookahead: f64,
}

impl Graph {
    /// A vertex for each process. Its load is the time of its handlers, and `event_cost` for each event.
    pub fn new(profile: &Profile, event_cost: f64) -> Self {
        let links = profile.channels.iter().map(|channel| Link {
            ends: [channel.from, channel.to],
            events: channel.events,
            least_delay: channel.least_delay,
        });
        Self::joining(profile.processes.iter().map(|work| work.nanos(event_cost)).collect(), links)
    }

    /// Drops loops, and makes one link of those with the same ends.
    fn joining(loads: Vec<f64>, links: impl Iterator<Item = Link>) -> Self {
        let ordered = |link @ Link { ends: [a, b], .. }| Link { ends: [a.min(b), a.max(b)], ..link };
        let mut links = Vec::from_iter(links.filter(|link| link.ends[0] != link.ends[1]).map(ordered));
        links.sort_unstable_by_key(|link| u64::from(link.ends[0]) << 32 | u64::from(link.ends[1]));
        links.dedup_by(|next, kept| {
            if next.ends == kept.ends {
                kept.events += next.events;
                kept.least_delay = kept.least_delay.min(next.least_delay);
            }
            next.ends == kept.ends
        });
        Self { loads, links }
    }

    pub(crate) fn len(&self) -> usize {
        self.loads.len()
    }

    /// Vertices and links together.
    pub(crate) fn size(&self) -> usize {
        self.len() + self.links.len()
    }

    pub(crate) fn total_load(&self) -> f64 {
        self.loads.iter().sum()
    }

    /// The vertices, heaviest first.
    pub(crate) fn by_load(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.len());
        order.sort_by(|&a, &b| self.loads[b].total_cmp(&self.loads[a]));
        order
    }

    pub(crate) fn part_loads(&self, placement: &[u32], parts: usize) -> Vec<f64> {
        let mut loads = vec![0.0; parts];
        placement.iter().zip(&self.loads).for_each(|(&part, load)| loads[part as usize] += load);
        loads
    }

    /// Each link, with its ends renamed to their parts.
    fn links_by_part(&self, placement: &[u32]) -> impl Iterator<Item = Link> {
        self.links.iter().map(|link| Link { ends: link.ends.map(|end| placement[end as usize]), ..*link })
    }

    /// The links that a placement cuts, with their ends renamed to their parts.
    pub(crate) fn cut_links(&self, placement: &[u32]) -> impl Iterator<Item = Link> {
        self.links_by_part(placement).filter(|link| link.ends[0] != link.ends[1])
    }

    /// The graph with one vertex for each part.
    pub(crate) fn contract(&self, placement: &[u32], parts: usize) -> Self {
        Self::joining(self.part_loads(placement, parts), self.links_by_part(placement))
    }

    /// For each part, its vertices and the graph among them.
    pub(crate) fn subgraphs(&self, placement: &[u32], parts: usize) -> Vec<(Vec<usize>, Self)> {
        let mut all = vec![(Vec::new(), Self::default()); parts];
        let mut indices = Vec::with_capacity(self.len());
        for (vertex, &part) in placement.iter().enumerate() {
            let (members, graph) = &mut all[part as usize];
            indices.push(members.len() as u32);
            members.push(vertex);
            graph.loads.push(self.loads[vertex]);
        }
        for link in &self.links {
            let [part, other] = link.ends.map(|end| placement[end as usize] as usize);
            if part == other {
                all[part].1.links.push(Link { ends: link.ends.map(|end| indices[end as usize]), ..*link });
            }
        }
        all
    }

    /// `placement` has the part of each vertex.
    pub fn quality(&self, placement: &[u32], parts: usize) -> Quality {
        let (cut, lookahead) = self
            .cut_links(placement)
            .fold((0, f64::INFINITY), |(cut, least), link| (cut + link.events, least.min(link.least_delay)));
        let (busiest, total) = (greatest(self.part_loads(placement, parts)), self.total_load());
        Quality { cut, imbalance: if total > 0.0 { busiest * parts as f64 / total } else { 1.0 }, lookahead }
    }
}

pub(crate) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}
