//! The transmission-line-matrix kernel: a box of nodes in 64-bit fixed point.
//!
//! Scattering and linking are each their own inverse, even with rounding, so a step back is the same two
//! operations in the other order.

use super::scene::{Point, reflection};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The sum of a node's voltages must stay below this for [`third`] to be exact.
pub(super) const LIMIT: f64 = (1_u64 << 51) as f64;

/// The voltages of a row of nodes along x, by side.
pub type Row<'a> = [&'a mut [i64]; 6];

/// Six partial voltages for each node. Side `2a` looks down axis `a`, and side `2a + 1` up it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Lattice {
    size: Point,
    /// By z, side, y and x, so that a step reads a few long streams.
    voltages: Vec<i64>,
    /// The links between different materials, in the order of the layers of their lower nodes.
    interfaces: Vec<Interface>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Interface {
    lower: usize,
    upper: usize,
    reflection: f64,
}

impl Lattice {
    /// A box with no field in it.
    pub fn new(size: Point, impedance: impl Fn(Point) -> f64) -> Self {
        let mut voltages = vec![0; 6 * size.iter().product::<usize>()];
        // Writing the zeros maps the pages during set-up, and near the thread that will use them.
        std::hint::black_box(&mut voltages).fill(0);
        let mut lattice = Self { size, voltages, interfaces: Vec::new() };
        for node in nodes(size) {
            let here = impedance(node);
            for axis in (0..3).filter(|&axis| node[axis] + 1 < size[axis]) {
                let mut next = node;
                next[axis] += 1;
                let reflection = reflection(here, impedance(next));
                if reflection != 0.0 {
                    let (lower, upper) = (lattice.line(node, 2 * axis + 1), lattice.line(next, 2 * axis));
                    lattice.interfaces.push(Interface { lower, upper, reflection });
                }
            }
        }
        lattice
    }

    /// Its size in nodes.
    pub fn size(&self) -> Point {
        self.size
    }

    /// Where one of a node's voltages is in [`voltages`](Self::voltages).
    pub fn line(&self, [x, y, z]: Point, side: usize) -> usize {
        ((z * 6 + side) * self.size[1] + y) * self.size[0] + x
    }

    /// All partial voltages.
    pub fn voltages(&self) -> &[i64] {
        &self.voltages
    }

    /// All partial voltages, for sources and for the links that leave the box.
    pub fn voltages_mut(&mut self) -> &mut [i64] {
        &mut self.voltages
    }

    /// The sum of a node's voltages.
    pub fn total(&self, node: Point) -> i64 {
        (0..6).map(|side| self.voltages[self.line(node, side)]).sum()
    }

    /// Adds to each of a node's voltages.
    pub fn excite(&mut self, node: Point, voltage: i64) {
        for side in 0..6 {
            let line = self.line(node, side);
            self.voltages[line] += voltage;
        }
    }

    /// Links all neighbours within the box, then scatters every node, in one pass through memory.
    /// In between, `adjust` is given each row with its y and z.
    pub fn advance(&mut self, mut adjust: impl FnMut(usize, usize, &mut Row<'_>)) {
        for z in 0..self.size[2] {
            self.reflect(z, 1);
            for y in 0..self.size[1] {
                self.exchange(y, z);
                let mut row = self.row(y, z);
                adjust(y, z, &mut row);
                scatter(row);
            }
        }
    }

    /// Undoes [`advance`](Self::advance), but for what `adjust` has done.
    pub fn retreat(&mut self) {
        for z in (0..self.size[2]).rev() {
            for y in (0..self.size[1]).rev() {
                scatter(self.row(y, z));
                self.exchange(y, z);
            }
            self.reflect(z, -1);
        }
    }

    /// The first half of linking: adds the reflected voltage to both ends of a layer's interfaces.
    fn reflect(&mut self, z: usize, sign: i64) {
        let starts = [z, z + 1].map(|z| self.line([0, 0, z], 0));
        let [first, end] = starts.map(|start| self.interfaces.partition_point(|link| link.lower < start));
        for link in &self.interfaces[first..end] {
            let reflected = reflect(link.reflection, self.voltages[link.lower] - self.voltages[link.upper]);
            self.voltages[link.lower] += sign * reflected;
            self.voltages[link.upper] += sign * reflected;
        }
    }

    /// The second half: a row's nodes swap voltages with the next nodes up each axis.
    fn exchange(&mut self, y: usize, z: usize) {
        let [width, depth, height] = self.size;
        let (area, start) = (width * depth, self.line([0, y, z], 0));
        let rest = &mut self.voltages[start..];
        let mut swap = |first: usize, second: usize, length: usize| {
            let (before, after) = rest.split_at_mut(second);
            before[first..first + length].swap_with_slice(&mut after[..length]);
        };
        swap(1, area, width - 1);
        if y + 1 < depth {
            swap(2 * area + width, 3 * area, width);
        }
        if z + 1 < height {
            swap(5 * area, (6 + 4) * area, width);
        }
    }

    fn row(&mut self, y: usize, z: usize) -> Row<'_> {
        let ([width, depth, _], start) = (self.size, self.line([0, y, z], 0));
        let mut rows = self.voltages[start..].chunks_mut(width * depth).map(|side| &mut side[..width]);
        std::array::from_fn(|_| rows.next().expect("a layer has six sides"))
    }
}

fn scatter([a, b, c, d, e, f]: Row<'_>) {
    scatter_row(a, b, c, d, e, f);
}

/// Separate parameters tell the compiler that the rows do not overlap, so it uses vector instructions.
#[inline(never)]
fn scatter_row(a: &mut [i64], b: &mut [i64], c: &mut [i64], d: &mut [i64], e: &mut [i64], f: &mut [i64]) {
    for (((((a, b), c), d), e), f) in a.iter_mut().zip(b).zip(c).zip(d).zip(e).zip(f) {
        let third = third(*a + *b + *c + *d + *e + *f);
        (*a, *b, *c, *d, *e, *f) = (third - *a, third - *b, third - *c, third - *d, third - *e, third - *f);
    }
}

/// A third, rounded to nearest. Processors have no vector division of integers, so it goes through a float.
#[inline(always)]
pub(super) fn third(value: i64) -> i64 {
    to_nearest(to_float(value) * (1.0 / 3.0))
}

/// Near this, floats are one apart and their bits count up as integers do. That makes each conversion below
/// [`LIMIT`] an addition, which has a vector instruction.
const MAGIC: f64 = 3.0 * LIMIT;

#[inline(always)]
pub(super) fn to_float(value: i64) -> f64 {
    f64::from_bits((MAGIC.to_bits() as i64 + value) as u64) - MAGIC
}

#[inline(always)]
pub(super) fn to_nearest(value: f64) -> i64 {
    (value + MAGIC).to_bits() as i64 - MAGIC.to_bits() as i64
}

/// The reflected part of a difference of voltages. Rounding towards zero keeps it odd, so that both
/// ends of a link between blocks find the same.
#[inline]
pub fn reflect(reflection: f64, difference: i64) -> i64 {
    (reflection * difference as f64) as i64
}

/// The nodes of a box, with x changing fastest.
pub fn nodes([width, depth, height]: Point) -> impl Iterator<Item = Point> {
    (0..height).flat_map(move |z| (0..depth).flat_map(move |y| (0..width).map(move |x| [x, y, z])))
}

/// Stands in for millions of numbers in the `Debug` form, which digests and checks are made from.
pub(super) fn fingerprint(values: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    values.hash(&mut hasher);
    hasher.finish()
}

impl fmt::Debug for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lattice").field("voltages", &fingerprint(&self.voltages)).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_is_exact_up_to_the_limit() {
        for middle in [0, 1 << 40, 3 << 49, LIMIT as i64 - 1000] {
            for value in (middle - 999..middle + 999).flat_map(|value| [value, -value]) {
                assert_eq!(third(value), (value + 1).div_euclid(3), "{value}");
            }
        }
    }
}
