//! PHOLD among fixed neighbours, with skewed traffic and load: a model whose placement matters.
//!
//! Consecutive processes form groups of 16, and each further level joins two groups of the level below. A process
//! has two neighbours for each level. One bounded Pareto law shares the traffic among the levels, and another the
//! work among the processes. The structure is the same for every seed, so one placement serves them all.
//! It is computed and not stored, so that an event stays as light as plain PHOLD's and measures the engine.

use super::{Parameters, work};
use reverse_runtime::cli::clap;
use reverse_runtime::{Context, Process, Shared, Simulation, reversible};
use serde::{Deserialize, Serialize};

const SMALLEST_GROUP: usize = 16;
const NEIGHBOURS_PER_LEVEL: usize = 2;

const GUIDE_STEPS: usize = 2048;

/// The most that one process's work can be of another's.
const WORK_RANGE: f64 = 100.0;

/// Where a process's neighbours are.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
pub enum Topology {
    /// Those of a level are in the process's own group of that level
    Hierarchical,
    /// Those of every level are anywhere, so that only the traffic tells one level from another
    Uniform,
}

/// The model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Network {
    parameters: Parameters,
    topology: Topology,
    /// For each neighbour, lowest level first, the chance that an event goes to it or to an earlier one.
    /// Any other event stays where it is.
    chances: Vec<f64>,
    /// For each of equal steps of a draw, the first neighbour that it can choose. That is nearly always the one.
    guide: Vec<u8>,
    work: Pareto,
    /// Makes the mean work that of the parameters.
    work_scale: f64,
}

impl Network {
    /// `alpha` is the shape of both laws. At -1 all levels carry the same traffic. Below that the low levels
    /// carry more, and above it the high ones.
    pub fn new(parameters: Parameters, topology: Topology, alpha: f64) -> Self {
        let levels = parameters.processes.div_ceil(SMALLEST_GROUP).next_power_of_two().ilog2() as usize + 1;
        // Each level has a stretch of length 1, and the lowest has the last.
        let traffic = Pareto { alpha, high: levels as f64 + 1.0 };
        let chances = (0..levels * NEIGHBOURS_PER_LEVEL).map(|neighbour| {
            let top = traffic.high - (neighbour / NEIGHBOURS_PER_LEVEL) as f64;
            let share = (neighbour % NEIGHBOURS_PER_LEVEL + 1) as f64 / NEIGHBOURS_PER_LEVEL as f64;
            let (upper, lower) = (traffic.below(top), traffic.below(top - 1.0));
            parameters.remote * (1.0 - upper + share * (upper - lower))
        });
        let chances = Vec::from_iter(chances);
        let guide =
            Vec::from_iter((0..GUIDE_STEPS).map(|step| {
                chances.partition_point(|&chance| chance < step as f64 / GUIDE_STEPS as f64) as u8
            }));
        let work = Pareto { alpha, high: WORK_RANGE };
        let work_scale = parameters.work as f64 / work.mean();
        Self { parameters, topology, chances, guide, work, work_scale }
    }

    /// A simulation with no end time.
    pub fn simulation(&self) -> Simulation<'static, Node> {
        let network = Shared::new(self.clone());
        Simulation::new(self.parameters.processes, move |id| Node {
            network: network.clone(),
            work: network.work(id),
        })
        .lookahead(self.parameters.lookahead)
        .distributable()
        .checkpointable()
    }

    /// Iterations of arithmetic for each event of process `id`.
    pub fn work(&self, id: usize) -> u64 {
        (self.work_scale * self.work.quantile(scatter(id, self.chances.len()) as f64 / u64::MAX as f64))
            .round() as u64
    }

    /// Where process `id` sends an event, for a uniform draw below 1.
    #[inline]
    pub fn target(&self, id: usize, draw: f64) -> usize {
        let mut neighbour = usize::from(self.guide[(draw * GUIDE_STEPS as f64) as u32 as usize]);
        while self.chances.get(neighbour).is_some_and(|&chance| chance < draw) {
            neighbour += 1;
        }
        if neighbour == self.chances.len() {
            return id;
        }
        let (first, size) = match self.topology {
            Topology::Hierarchical => {
                let size = SMALLEST_GROUP << (neighbour / NEIGHBOURS_PER_LEVEL);
                let first = id & !(size - 1);
                (first, size.min(self.parameters.processes - first))
            }
            Topology::Uniform => (0, self.parameters.processes),
        };
        first + ((u128::from(scatter(id, neighbour)) * size as u128) >> 64) as usize
    }
}

/// Bits that look random, and are fixed for a process and an index.
#[inline]
fn scatter(id: usize, index: usize) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |bits: u64| (bits ^ bits >> 32).wrapping_mul(ODD);
    stir(stir(stir((id as u64 + 1) << 8 | index as u64)))
}

/// A process. All that changes is its random number generator.
#[derive(Serialize, Deserialize)]
pub struct Node {
    network: Shared<Network>,
    work: u64,
}

/// Leaves out the structure, so that the digest does not depend on `work`.
impl std::fmt::Debug for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Node")
    }
}

#[reversible]
impl Process for Node {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        self.network.parameters.start(ctx);
    }

    #[inline]
    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        work(self.work);
        let target = self.network.target(ctx.id(), ctx.rng().uniform());
        let delay = self.network.parameters.delay(ctx);
        ctx.send(target, delay, ());
    }
}

/// The law on 1 to `high` whose density is in proportion to `x^(-alpha - 1)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Pareto {
    alpha: f64,
    high: f64,
}

impl Pareto {
    fn below(&self, x: f64) -> f64 {
        integral(-self.alpha, x) / integral(-self.alpha, self.high)
    }

    fn quantile(&self, share: f64) -> f64 {
        let (power, area) = (-self.alpha, share * integral(-self.alpha, self.high));
        if power == 0.0 { area.exp() } else { ((power * area).ln_1p() / power).exp() }
    }

    fn mean(&self) -> f64 {
        integral(1.0 - self.alpha, self.high) / integral(-self.alpha, self.high)
    }
}

/// The integral of `t^(power - 1)` from 1 to `x`, in a form that stays accurate near a power of 0.
fn integral(power: f64, x: f64) -> f64 {
    if power == 0.0 { x.ln() } else { (power * x.ln()).exp_m1() / power }
}
