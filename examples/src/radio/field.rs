//! The field in one block: its lattice, layer, sources and probes, and the links that cross its faces.

use super::Model;
use super::lattice::{LIMIT, Lattice, fingerprint, nodes, reflect};
use super::layer::Layer;
use super::probes::Probes;
use super::scene::{Point, reflection};
use reverse_runtime::{Shared, Tape, reversible};
use serde::{Deserialize, Serialize};
use std::fmt;

/// One of a block's six faces.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Face {
    /// The block beyond it, or `None` at the edge of the grid.
    pub neighbour: Option<usize>,
    /// The lines that cross it, as places in the lattice. The other lists are in the same order.
    lines: Vec<usize>,
    reflections: Vec<f64>,
    /// The outgoing voltages, as the far side last heard them.
    pub sent: Vec<i64>,
    /// The incoming voltages, as last heard from the far side.
    pub heard: Vec<i64>,
}

impl Face {
    pub fn new(model: &Model, block: usize, side: usize, lattice: &Lattice) -> Self {
        let (corner, size) = model.extent(block);
        let (axis, looks_up) = (side / 2, side % 2 == 1);
        let neighbour = model.neighbour(block, side);
        let mut sheet = size;
        sheet[axis] = 1;
        let mut start = [0; 3];
        start[axis] = if looks_up { size[axis] - 1 } else { 0 };
        let reflection_at = |node: Point| {
            let here = shifted(node, corner);
            neighbour.map_or(model.scene.edges.reflection(), |_| {
                let mut there = here;
                there[axis] = if looks_up { here[axis] + 1 } else { here[axis] - 1 };
                reflection(model.impedance(here), model.impedance(there))
            })
        };
        let nodes = Vec::from_iter(nodes(sheet).map(|node| shifted(node, start)));
        Self {
            neighbour,
            lines: nodes.iter().map(|&node| lattice.line(node, side)).collect(),
            reflections: nodes.iter().copied().map(reflection_at).collect(),
            sent: vec![0; nodes.len()],
            heard: vec![0; nodes.len()],
        }
    }

    /// How far each outgoing voltage has moved since it was last sent, or 0 if by less than `threshold`.
    pub fn changes(&self, lattice: &Lattice, threshold: i64) -> Vec<i64> {
        let voltages = lattice.voltages();
        let changes = self.lines.iter().zip(&self.sent).map(|(&line, sent)| voltages[line] - sent);
        changes.map(|change| if change.abs() >= threshold { change } else { 0 }).collect()
    }

    /// Links its lines, as an addition that a `sign` of -1 takes back. Any part of an outgoing voltage
    /// that was too small to send stays in the block.
    #[inline(always)]
    fn link(&self, voltages: &mut [i64], sign: i64) {
        let differences = self.sent.iter().zip(&self.heard).map(|(sent, heard)| sent - heard);
        for ((&line, &reflection), difference) in self.lines.iter().zip(&self.reflections).zip(differences) {
            let reflected = if reflection == 0.0 { 0 } else { reflect(reflection, difference) };
            voltages[line] += sign * (reflected - difference);
        }
    }
}

impl fmt::Debug for Face {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [sent, heard] = [&self.sent, &self.heard].map(fingerprint);
        f.debug_struct("Face").field("sent", &sent).field("heard", &heard).finish_non_exhaustive()
    }
}

/// The voltages are checked for room to grow once in this many steps.
const CHECK_INTERVAL: u64 = 256;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Field {
    model: Shared<Model>,
    /// Where the lattice starts, counted from the outside of the layer.
    pub corner: Point,
    pub lattice: Lattice,
    /// `None` if none of the layer is in this block.
    layer: Option<Box<Layer>>,
    /// Nodes of the lattice, with amplitudes in fixed point.
    sources: Vec<(Point, f64)>,
    pub probes: Probes,
    steps: u64,
}

impl Field {
    pub fn new(model: &Shared<Model>, block: usize) -> Self {
        let (scene, (corner, size), margin) = (&model.scene, model.extent(block), model.margin());
        let local = |node: Point| {
            let node: Point = std::array::from_fn(|axis| (node[axis] + margin).wrapping_sub(corner[axis]));
            (0..3).all(|axis| node[axis] < size[axis]).then_some(node)
        };
        let sources = scene.transmitters.iter();
        let sources = sources.filter_map(|source| Some((local(source.node)?, source.amplitude * model.volt)));
        let (first, cells) = model.share(block);
        let slice =
            nodes([cells[0], cells[1], 1]).map(|node| shifted(node, [first[0], first[1], model.slice]));
        let probes = scene.receivers.iter().map(|receiver| receiver.node).chain(slice).filter_map(local);
        Self {
            model: model.clone(),
            corner,
            lattice: Lattice::new(size, |node| model.impedance(shifted(node, corner))),
            layer: (size != cells).then(|| Box::new(Layer::new(&model.layer, scene.size, corner, size))),
            sources: sources.collect(),
            probes: Probes::new(probes.collect()),
            steps: 0,
        }
    }
}

#[reversible]
impl Field {
    /// Takes one step. It is reversible only as a whole, which no compiler could know.
    #[reversible(forward = step_ahead, inverse = step_back)]
    pub fn step(&mut self, faces: &[Face; 6]) {
        self.check_room();
        faces.iter().for_each(|face| face.link(self.lattice.voltages_mut(), 1));
        match &mut self.layer {
            Some(layer) => layer.advance(&mut self.lattice),
            None => self.lattice.advance(|_, _, _| {}),
        }
        self.transmit(1);
        self.probes.measure(&self.lattice, self.steps, self.model.scene.period());
        self.steps += 1;
    }
}

impl Field {
    fn step_ahead(&mut self, faces: &[Face; 6], tape: &mut Tape) {
        let memory = self.layer.as_ref().map(|layer| layer.memory.clone());
        self.step(faces);
        if let Some(memory) = memory {
            tape.push(memory);
        }
    }

    fn step_back(&mut self, faces: &[Face; 6], tape: &mut Tape) {
        self.steps -= 1;
        self.probes.measure_back(&self.lattice, self.steps, self.model.scene.period());
        self.transmit(-1);
        match &mut self.layer {
            Some(layer) => layer.retreat(&mut self.lattice, tape.pop()),
            None => self.lattice.retreat(),
        }
        faces.iter().for_each(|face| face.link(self.lattice.voltages_mut(), -1));
    }

    fn transmit(&mut self, sign: i64) {
        for &(node, amplitude) in &self.sources {
            self.lattice.excite(node, sign * (amplitude * self.model.scene.signal(self.steps)) as i64);
        }
    }

    fn check_room(&self) {
        let has_room = |voltage: &i64| voltage.abs() < LIMIT as i64 / 8;
        assert!(
            !(self.steps + 1).is_multiple_of(CHECK_INTERVAL) || self.lattice.voltages().iter().all(has_room),
            "the field grows without bound, as in a closed box at resonance, and is about to overflow"
        );
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut field = f.debug_struct("Field");
        field.field("steps", &self.steps).field("lattice", &self.lattice).field("layer", &self.layer);
        field.field("probes", &self.probes).finish_non_exhaustive()
    }
}

pub(super) fn shifted(node: Point, by: Point) -> Point {
    std::array::from_fn(|axis| node[axis] + by[axis])
}
