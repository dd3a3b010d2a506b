//! PHOLD among fixed neighbours, with skewed traffic and load: a model whose placement matters.
//!
//! Consecutive processes form groups of 16, and each further level joins two groups of the level below. A process
//! has two neighbours for each level. One bounded Pareto law shares the traffic among the levels, and another the
//! work among the processes. The structure is the same for every seed, so one placement serves them all.

use super::{Parameters, Phold, work};
use reverse_runtime::cli::clap;
use reverse_runtime::{Clcg4, Context, Process, Simulation, reversible};

const SMALLEST_GROUP: usize = 16;
const NEIGHBOURS_PER_LEVEL: usize = 2;

/// The most that one process's work can be of another's.
const WORK_RANGE: f64 = 100.0;

/// The structure is drawn from streams that no process owns.
const FIRST_STREAM: u64 = 1 << 32;

/// Where a process's neighbours are.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Topology {
    /// Those of a level are in the process's own group of that level
    Hierarchical,
    /// Those of every level are anywhere, so that only the traffic tells one level from another
    Uniform,
}

/// The model.
#[derive(Debug)]
pub struct Network {
    parameters: Parameters,
    topology: Topology,
    /// For each neighbour, lowest level first, the chance that an event goes to it or to an earlier one.
    chances: Vec<f64>,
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
            1.0 - traffic.below(top) + share * (traffic.below(top) - traffic.below(top - 1.0))
        });
        let work = Pareto { alpha, high: WORK_RANGE };
        let work_scale = parameters.work as f64 / work.mean();
        Self { parameters, topology, chances: chances.collect(), work, work_scale }
    }

    /// The memory that its processes take.
    pub fn bytes(&self) -> f64 {
        self.parameters.processes as f64 * (size_of::<Node>() + size_of::<u32>() * self.chances.len()) as f64
    }

    /// A simulation with no end time.
    pub fn simulation(&self) -> Simulation<'_, Node<'_>> {
        Simulation::new(self.parameters.processes, |id| self.node(id))
            .lookahead(self.parameters.lookahead)
            .distributable()
    }

    /// Process `id`.
    pub fn node(&self, id: usize) -> Node<'_> {
        let mut rng = Clcg4::stream(FIRST_STREAM + id as u64);
        let work = (self.work_scale * self.work.quantile(rng.uniform())).round() as u64;
        let neighbours = (0..self.chances.len()).map(|neighbour| {
            let size = match self.topology {
                Topology::Hierarchical => SMALLEST_GROUP << (neighbour / NEIGHBOURS_PER_LEVEL),
                Topology::Uniform => self.parameters.processes,
            };
            let first = id - id % size;
            rng.integer(first, (first + size).min(self.parameters.processes) - 1) as u32
        });
        Node { network: self, neighbours: neighbours.collect(), work }
    }

    /// The index of the neighbour that a uniform draw chooses.
    #[inline]
    pub fn choose(&self, draw: f64) -> usize {
        // Without the last chance, which may have been rounded to less than 1.
        self.chances[..self.chances.len() - 1].partition_point(|&chance| chance < draw)
    }
}

/// A process. It never changes.
pub struct Node<'a> {
    network: &'a Network,
    /// Lowest level first.
    pub neighbours: Box<[u32]>,
    /// Iterations of arithmetic for each event.
    pub work: u64,
}

/// Leaves out the structure, so that the digest does not depend on `work`.
impl std::fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Node")
    }
}

#[reversible]
impl Process for Node<'_> {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        Phold { parameters: &self.network.parameters }.start(ctx);
    }

    #[inline]
    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        work(self.work);
        let target = if ctx.rng().uniform() <= self.network.parameters.remote {
            self.neighbours[self.network.choose(ctx.rng().uniform())] as usize
        } else {
            ctx.id()
        };
        let delay = self.network.parameters.delay(ctx);
        ctx.send(target, delay, ());
    }
}

/// The law on 1 to `high` whose density is in proportion to `x^(-alpha - 1)`.
#[derive(Debug)]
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
