//! What the waves travel through, in cells of the grid.

use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::Range;

/// The wave impedance of air, in ohms.
pub const AIR: f64 = 376.73;

/// The position of a node, or a size, in cells along x, y and z.
pub type Point = [usize; 3];

/// A grid and what stands in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scene {
    /// The size of the grid.
    pub size: Point,
    /// The side of a cell, in metres.
    pub cell_size: f64,
    /// The wavelength of all transmitters, in cells.
    pub wavelength: f64,
    /// What the outside of the grid does to a wave.
    pub edges: Edges,
    /// Boxes of material, of which later ones replace earlier ones. The rest is air.
    pub boxes: Vec<Solid>,
    /// The sources, which are in phase.
    pub transmitters: Vec<Transmitter>,
    /// Where path loss is reported.
    pub receivers: Vec<Receiver>,
}

/// What the outside of the grid does to a wave.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Edges {
    /// It swallows a wave from any angle, in a layer of further cells. Scene files call this `absorbing`.
    Open,
    /// It swallows a wave that meets it about head-on, at no cost. That is enough for [`Scene::cube`].
    Absorbing,
    /// It is a perfect conductor.
    Reflecting,
}

impl Edges {
    /// The share of a voltage that comes back along a line that ends at the edge, or beyond the layer.
    pub fn reflection(self) -> f64 {
        match self {
            // A wave in the grid has 1/√3 of the impedance of one line.
            Self::Absorbing => reflection(3_f64.sqrt(), 1.0),
            Self::Open | Self::Reflecting => -1.0,
        }
    }
}

/// The reflection coefficient of a change of impedance.
pub fn reflection(from: f64, to: f64) -> f64 {
    (to - from) / (to + from)
}

/// A box of one material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solid {
    /// The cells that it fills along each axis.
    pub cells: [Range<usize>; 3],
    /// Its wave impedance, in ohms.
    pub impedance: f64,
}

/// A point source of a sine wave.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transmitter {
    /// Its node.
    pub node: Point,
    /// The peak voltage that it adds to each of the node's lines.
    pub amplitude: f64,
    /// Where its amplitude is given, for messages.
    pub origin: String,
}

/// A named point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receiver {
    /// Its name.
    pub name: String,
    /// Its node.
    pub node: Point,
}

impl Scene {
    /// A cube of air, `n` cells a side, with a transmitter in the middle and a receiver halfway out.
    pub fn cube(n: usize) -> Self {
        Self {
            size: [n; 3],
            cell_size: 0.1,
            wavelength: 12.0,
            edges: Edges::Absorbing,
            boxes: Vec::new(),
            transmitters: vec![Transmitter { node: [n / 2; 3], amplitude: 1.0, origin: "--size".to_owned() }],
            receivers: vec![Receiver { name: "halfway".to_owned(), node: [n / 4, n / 2, n / 2] }],
        }
    }

    /// The impedance at a node, in ohms.
    pub fn impedance(&self, node: Point) -> f64 {
        let holds = |solid: &&Solid| solid.cells.iter().zip(&node).all(|(cells, at)| cells.contains(at));
        self.boxes.iter().rfind(holds).map_or(AIR, |solid| solid.impedance)
    }

    /// The period of the wave in steps. A wave takes √3 steps to cross a cell.
    pub fn period(&self) -> f64 {
        self.wavelength * 3_f64.sqrt()
    }

    /// The voltage of a transmitter of amplitude 1. It fades in over three periods, to keep to one frequency.
    pub fn signal(&self, step: u64) -> f64 {
        let phase = TAU * step as f64 / self.period();
        (phase.min(3.0 * TAU) / 12.0).sin().powi(2) * phase.sin()
    }

    /// The steps after which the signal is at full strength `cells` from its transmitter.
    pub fn arrival(&self, cells: f64) -> f64 {
        3.0 * self.period() + 3_f64.sqrt() * cells
    }

    /// The length of the grid's diagonal, in cells.
    pub fn diagonal(&self) -> f64 {
        distance([0; 3], self.size)
    }

    /// Enough steps for the signal to cross the grid four times, and twice before it is measured.
    pub fn settling_steps(&self) -> f64 {
        self.arrival(4.0 * self.diagonal()).max(1.8 * self.arrival(2.0 * self.diagonal())).ceil()
    }

    /// The middle of a node's cell, in metres.
    pub fn position(&self, node: Point) -> [f64; 3] {
        node.map(|at| (at as f64 + 0.5) * self.cell_size)
    }
}

/// The distance between two nodes, in cells.
pub fn distance(from: Point, to: Point) -> f64 {
    (0..3).map(|axis| (from[axis].abs_diff(to[axis]) as f64).powi(2)).sum::<f64>().sqrt()
}

/// The cell that holds a coordinate in metres, if one of the `cells` along its axis does.
pub fn cell_at(metres: f64, cell_size: f64, cells: usize) -> Option<usize> {
    // 0.3 / 0.1 is just below 3.
    let at = metres / cell_size;
    (0.0..=cells as f64 + 1e-9).contains(&at).then(|| ((at + 1e-9) as usize).min(cells - 1))
}
