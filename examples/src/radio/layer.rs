//! A perfectly matched layer: a few cells around the grid that swallow waves from any angle.
//!
//! Across the layer, lengths are stretched by `s = 1 + σ / (α + iω)`, which damps a wave and reflects none.
//! `σ` grows geometrically: the inner cells take the waves that come head-on, and the outer ones those that graze.
//!
//! A node whose lines carry `x` has the voltage `2p + Σ w (x - p) / 3`, where `p` comes back from an open stub,
//! and `w` divides by the stretches of the node and of the line. With `w = 1` that is the plain `Σ x / 3`.
//! So the layer only adds the difference to each line, and the kernel scatters as it does anywhere.

use super::lattice::{Lattice, Row, fingerprint, nodes, third, to_float, to_nearest};
use super::scene::{Edges, Point, Scene};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::fmt;
use std::iter::repeat;
use std::ops::Range;

/// About what the first stretch adds to a cell, in cells.
const FIRST: f64 = 0.55;

/// The stretches of the layer's nodes, each followed by that of the link beyond it, from the inside out.
pub(super) fn stretches(scene: &Scene) -> Vec<Stretch> {
    if !matches!(scene.edges, Edges::Open) {
        return Vec::new();
    }
    // The layer must look about as deep as the first Fresnel zone of the longest path is wide. In a room that is
    // narrower than that zone, waves meet the layer many times, so it must grow more gently.
    let zone = (scene.diagonal().max(scene.wavelength) * scene.wavelength).sqrt();
    let narrowest = scene.size.into_iter().min().unwrap_or(0) as f64;
    let growth = 1.5 + 0.25 * (narrowest / zone).min(1.0);
    let cells = ((0.8 * zone / FIRST).log(growth) / 2.0).ceil().max(4.0) as i32;
    let frequency = TAU / scene.period();
    // This gives the stretch a real part, for fields that decay and do not travel.
    let alpha = 0.6 * frequency;
    let stretch = |index: i32| {
        // The first makes up for the endless smaller ones that are left out.
        let length = FIRST * growth.powi(index) * if index == 0 { growth / (growth + 1.0) } else { 1.0 };
        let sigma = length * alpha.hypot(frequency);
        Stretch { keeps: 1.0 / (1.0 + alpha + sigma), takes: sigma / (1.0 + alpha + sigma) }
    };
    (0..2 * cells).map(stretch).collect()
}

/// A filter that divides a signal by a stretch. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Stretch {
    keeps: f64,
    takes: f64,
}

impl Stretch {
    /// What it takes off `signal`, if it took off `before` a step ago.
    #[inline(always)]
    fn loss(self, before: f64, signal: f64) -> f64 {
        self.keeps * before + self.takes * signal
    }
}

/// The part of the layer that lies in one block.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Layer {
    /// For each axis, and each place along it that is in the layer: the link down, the link up and the node.
    stretches: [Vec<Option<[Stretch; 3]>>; 3],
    /// The places along x before, within and beyond the grid.
    spans: [Range<usize>; 3],
    pub memory: Memory,
}

/// What the layer's nodes remember, in their order. It fades, so it cannot be computed back.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Memory {
    stubs: Vec<i64>,
    /// The last losses of the filters: three for each axis along which a node is stretched.
    losses: Vec<f64>,
}

impl Layer {
    /// For the block at `corner`, counted from the outside of the layer around a grid of `grid` cells.
    pub fn new(stretches: &[Stretch], grid: Point, corner: Point, size: Point) -> Self {
        let thickness = stretches.len() / 2;
        let outwards = |depth: usize| {
            let inner = if depth == 0 { Stretch::default() } else { stretches[2 * depth - 1] };
            [inner, stretches[2 * depth + 1], stretches[2 * depth]]
        };
        let along = |axis: usize| {
            let at = |place: usize| match thickness.checked_sub(place + 1).map(outwards) {
                Some([inner, outer, node]) => Some([outer, inner, node]),
                None => place.checked_sub(thickness + grid[axis]).map(outwards),
            };
            Vec::from_iter((corner[axis]..corner[axis] + size[axis]).map(at))
        };
        let stretches: [_; 3] = std::array::from_fn(along);
        let [low, high] = [thickness, thickness + grid[0]].map(|x| x.saturating_sub(corner[0]).min(size[0]));
        let spans = [0..low, low..high, high..size[0]];
        let mut layer = Self { stretches, spans, memory: Memory::default() };
        for node in nodes(size) {
            let axes = layer.axes(node);
            layer.memory.stubs.extend((axes > 0).then_some(0));
            layer.memory.losses.extend(std::iter::repeat_n(0.0, 3 * axes));
        }
        layer
    }

    /// The number of axes along which a node is stretched.
    fn axes(&self, node: Point) -> usize {
        (0..3).filter(|&axis| self.stretches[axis][node[axis]].is_some()).count()
    }

    /// Advances the lattice, and absorbs in the same pass through memory.
    pub fn advance(&mut self, lattice: &mut Lattice) {
        let Self { stretches: [along_x, along_y, along_z], spans, memory } = self;
        let (mut stubs, mut losses) = (&mut memory.stubs[..], &mut memory.losses[..]);
        let mut lost = vec![0.0; along_x.len()];
        lattice.advance(|y, z, row| {
            for span in spans.iter().filter(|span| !span.is_empty()) {
                let stretches = [&along_x[span.start], &along_y[y], &along_z[z]];
                if stretches.iter().all(|stretches| stretches.is_none()) {
                    continue;
                }
                let stubs = stubs.split_off_mut(..span.len()).expect("each node has a stub");
                let (lines, lost) =
                    (row.each_mut().map(|side| &mut side[span.clone()]), &mut lost[span.clone()]);
                for (axis, stretches) in stretches.into_iter().enumerate() {
                    let Some(stretches) = stretches else { continue };
                    let losses = losses.split_off_mut(..3 * span.len()).expect("each axis has its filters");
                    let (down, up) = (&*lines[2 * axis], &*lines[2 * axis + 1]);
                    match axis {
                        0 => filter(along_x[span.clone()].iter().flatten(), down, up, stubs, losses, lost),
                        _ => filter(repeat(&{ *stretches }), down, up, stubs, losses, lost),
                    }
                }
                absorb(lines, stubs, lost);
            }
        });
    }

    /// Undoes [`advance`](Self::advance), given the memory from before it.
    pub fn retreat(&mut self, lattice: &mut Lattice, earlier: Memory) {
        // A node's voltage was the sum of what came from its stub and what went there.
        let voltages = earlier.stubs.iter().zip(&self.memory.stubs).map(|(came, went)| came + went);
        for (voltage, node) in voltages.zip(nodes(lattice.size()).filter(|&node| self.axes(node) > 0)) {
            lattice.excite(node, voltage - third(lattice.total(node)));
        }
        self.memory = earlier;
        lattice.retreat();
    }
}

/// Runs the filters of one axis for a row of nodes, and adds what they take off to `lost`.
#[inline(never)]
fn filter<'a>(
    stretches: impl Iterator<Item = &'a [Stretch; 3]>,
    down: &[i64],
    up: &[i64],
    stubs: &[i64],
    losses: &mut [f64],
    lost: &mut [f64],
) {
    let length = lost.len();
    let (down, up, stubs) = (&down[..length], &up[..length], &stubs[..length]);
    let (below, rest) = losses.split_at_mut(length);
    let (above, within) = rest.split_at_mut(length);
    let within = &mut within[..length];
    for (x, [lower, upper, node]) in (0..length).zip(stretches) {
        let (down, up) = (to_float(down[x] - stubs[x]), to_float(up[x] - stubs[x]));
        (below[x], above[x]) = (lower.loss(below[x], down), upper.loss(above[x], up));
        let links = below[x] + above[x];
        within[x] = node.loss(within[x], down + up - links);
        lost[x] += links + within[x];
    }
}

/// Takes a third of what is `lost` off each line, clears that, and feeds the stubs.
#[inline(always)]
fn absorb([a, b, c, d, e, f]: Row<'_>, stubs: &mut [i64], lost: &mut [f64]) {
    let lines = a.iter_mut().zip(b).zip(c).zip(d).zip(e).zip(f);
    for (((((((a, b), c), d), e), f), stub), lost) in lines.zip(stubs).zip(lost) {
        let taken = to_nearest(std::mem::take(lost) * (1.0 / 3.0));
        *stub = third(*a + *b + *c + *d + *e + *f) - taken - *stub;
        (*a, *b, *c, *d, *e, *f) = (*a - taken, *b - taken, *c - taken, *d - taken, *e - taken, *f - taken);
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let losses = Vec::from_iter(self.memory.losses.iter().map(|loss| loss.to_bits()));
        f.debug_tuple("Layer").field(&fingerprint((&self.memory.stubs, losses))).finish()
    }
}
