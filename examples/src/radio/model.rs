//! A scene made ready to run: cut into blocks, and given a scale for its fixed-point numbers.

use super::Block;
use super::lattice::LIMIT;
use super::layer::{self, Stretch};
use super::probes::marks;
use super::scene::{AIR, Point, Scene};
use crate::study::check_memory;
use reverse_runtime::{Shared, Simulation};
use serde::{Deserialize, Serialize};

/// The finest and the coarsest scale, in units to the volt.
const VOLT: std::ops::RangeInclusive<f64> = (1_u64 << 20) as f64..=(1_u64 << 40) as f64;
/// An amplitude of fewer units than this would drown in rounding.
const WEAKEST: f64 = 65_536.0;
/// The longest run, which is far longer than a field takes to settle.
const MOST_STEPS: u64 = 1 << 26;
/// The scale has room for the energy of this many steps in one node. A longer run checks as it goes.
const SAFE_STEPS: f64 = 2048.0;

/// How to run a scene.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The size of the block that each process owns. Blocks are cut off at the edge of the grid.
    pub block: Point,
    /// A voltage is sent to the next block when it has moved by this much. Below zero, always.
    pub threshold: f64,
    /// The number of steps.
    pub steps: u64,
    /// The layer of cells in which signal strength is mapped.
    pub slice: usize,
}

/// A scene and its parameters, checked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    /// The scene.
    pub scene: Scene,
    block: Point,
    /// The number of blocks along each axis.
    blocks: Point,
    pub(super) layer: Vec<Stretch>,
    pub(super) threshold: f64,
    /// No block reads it, and a checkpoint leaves it out, so that a resumed run may go further.
    #[serde(skip)]
    pub(super) steps: u64,
    pub(super) slice: usize,
    /// A volt in fixed point.
    pub volt: f64,
}

impl Model {
    /// Checks that the run fits in memory and in fixed point.
    pub fn new(
        scene: Scene,
        Parameters { block, threshold, steps, slice }: Parameters,
    ) -> Result<Self, String> {
        let block: Point = std::array::from_fn(|axis| block[axis].min(scene.size[axis]));
        let blocks = std::array::from_fn(|axis| scene.size[axis].div_ceil(block[axis]));
        let [[x, y, z], [a, b, c]] = [scene.size, block];
        let cause = format!("a grid of --size {x}x{y}x{z} with --block={a}x{b}x{c}");
        if steps > MOST_STEPS {
            return Err(format!("--end must be at most {MOST_STEPS} steps"));
        }
        let layer = layer::stretches(&scene);
        check_memory(bytes(&scene, blocks, layer.len() / 2, steps), &cause)?;
        let volt = scale(&scene, threshold)?;
        Ok(Self { scene, block, blocks, layer, threshold, steps, slice, volt })
    }

    /// The model, which ends after its steps.
    pub fn simulation(&self) -> Simulation<'static, Block> {
        let blocks = self.blocks.iter().product();
        let model = Shared::new(self.clone());
        let simulation =
            Simulation::new(blocks, move |id| Block::new(&model, id)).distributable().checkpointable();
        // Steps and messages differ so much in cost that a rate of events says little about speed.
        let simulation = simulation.sequential_fallback(false);
        // A step taken before the neighbours have been heard is nearly always wasted, and so is its undo.
        simulation.lookahead(0.5).max_optimism(1.0).end(self.steps as f64)
    }

    /// Whether there is more than one block.
    pub(super) fn is_cut(&self) -> bool {
        self.blocks != [1; 3]
    }

    /// The thickness of the absorbing layer, in cells.
    pub(super) fn margin(&self) -> usize {
        self.layer.len() / 2
    }

    /// The impedance at a node that is counted from the outside of the layer. What touches an edge goes on in it.
    pub(super) fn impedance(&self, node: Point) -> f64 {
        let nearest = |axis: usize| node[axis].saturating_sub(self.margin()).min(self.scene.size[axis] - 1);
        self.scene.impedance(std::array::from_fn(nearest))
    }

    /// A block's first node, counted from the outside of the layer, and its size with the layer next to it.
    pub(super) fn extent(&self, block: usize) -> (Point, Point) {
        let (corner, size) = self.share(block);
        let margin = |side: usize| if self.neighbour(block, side).is_none() { self.margin() } else { 0 };
        (
            std::array::from_fn(|axis| corner[axis] + self.margin() - margin(2 * axis)),
            std::array::from_fn(|axis| margin(2 * axis) + size[axis] + margin(2 * axis + 1)),
        )
    }

    /// The first node and the size of a block's share of the scene.
    pub(super) fn share(&self, block: usize) -> (Point, Point) {
        let corner: Point = std::array::from_fn(|axis| self.place(block, axis) * self.block[axis]);
        (corner, std::array::from_fn(|axis| self.block[axis].min(self.scene.size[axis] - corner[axis])))
    }

    pub(super) fn neighbour(&self, block: usize, side: usize) -> Option<usize> {
        let (place, stride) = (self.place(block, side / 2), self.stride(side / 2));
        match side % 2 {
            0 => (place > 0).then(|| block - stride),
            _ => (place + 1 < self.blocks[side / 2]).then(|| block + stride),
        }
    }

    fn place(&self, block: usize, axis: usize) -> usize {
        block / self.stride(axis) % self.blocks[axis]
    }

    fn stride(&self, axis: usize) -> usize {
        self.blocks[..axis].iter().product()
    }
}

/// About the most memory that a run takes.
fn bytes(scene: &Scene, blocks: Point, margin: usize, steps: u64) -> f64 {
    let size = scene.size.map(|cells| cells as f64 + 2.0 * margin as f64);
    let (nodes, blocks) = (size.iter().product::<f64>(), blocks.map(|blocks| blocks as f64));
    // The layer's memory, and two copies of it for undoing.
    let layer = 120.0 * (nodes - scene.size.iter().map(|&cells| cells as f64).product::<f64>());
    let probes = (250.0 + 8.0 * marks(steps).count() as f64) * size[0] * size[1];
    let links = (0..3).map(|axis| 2.0 * blocks[axis] * nodes / size[axis]).sum::<f64>();
    48.0 * nodes + 64.0 * links + layer + probes + 1500.0 * blocks.iter().product::<f64>()
}

/// The finest scale at which no voltage can overflow within [`SAFE_STEPS`].
fn scale(scene: &Scene, threshold: f64) -> Result<f64, String> {
    let impedances = || scene.boxes.iter().map(|solid| solid.impedance);
    let (lowest, highest) = (impedances().fold(AIR, f64::min), impedances().fold(AIR, f64::max));
    // The most that a step can add to a node's total by adding a volt to each line of a node of this kind.
    let gain = |impedance: f64| 6.0 * (highest / impedance).sqrt() * SAFE_STEPS;

    let mut peak = 0.0;
    for source in &scene.transmitters {
        peak += source.amplitude * gain(scene.impedance(source.node));
        if peak * VOLT.start() >= LIMIT {
            return Err(format!(
                "{}: an amplitude of {:e} could overflow; lower it, as path loss stays the same",
                source.origin, source.amplitude
            ));
        }
    }
    peak += 2.0 * threshold.max(0.0) * gain(lowest) * (scene.size.iter().product::<usize>() as f64).sqrt();
    if peak * VOLT.start() >= LIMIT {
        return Err(format!("--threshold={threshold} is so large that its errors could overflow"));
    }
    let volt = (LIMIT / peak).log2().floor().exp2().min(*VOLT.end());
    match scene.transmitters.iter().find(|source| source.amplitude * volt < WEAKEST) {
        Some(source) => Err(format!(
            "{}: an amplitude of {:e} would be lost in rounding; the least here is {:.1e}",
            source.origin,
            source.amplitude,
            WEAKEST / volt
        )),
        None => Ok(volt),
    }
}
