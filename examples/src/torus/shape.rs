//! The geometry of the torus, and dimension-order routing on it.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// The sizes of a torus along its dimensions, written as `8x8x4`.
///
/// Port `2d` of a router leads up dimension `d`, port `2d + 1` down it, and the last port to its terminal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape(Vec<u32>);

impl FromStr for Shape {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sizes = crate::study::sizes(text)?;
        if sizes.contains(&1) {
            Err("each dimension needs at least 2 routers")
        } else if sizes.iter().map(|&size| size as f64).product::<f64>() > f64::from(u32::MAX / 2) {
            Err("that is more routers than can be numbered")
        } else {
            Ok(Self(sizes.into_iter().map(|size| size as u32).collect()))
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(u32::to_string)).join("x"))
    }
}

impl Shape {
    /// The number of routers, and of terminals.
    pub fn nodes(&self) -> usize {
        self.0.iter().product::<u32>() as usize
    }

    pub(super) fn ports(&self) -> usize {
        2 * self.0.len() + 1
    }

    pub(super) fn terminal_port(&self) -> u8 {
        2 * self.0.len() as u8
    }

    /// The node beyond a port, and whether the link there closes its ring.
    pub(super) fn neighbour(&self, node: usize, port: usize) -> (usize, bool) {
        let stride = self.0[..port / 2].iter().product::<u32>() as usize;
        let size = self.0[port / 2] as usize;
        let here = node / stride % size;
        let (there, wraps) = match port % 2 {
            0 => ((here + 1) % size, here == size - 1),
            _ => ((here + size - 1) % size, here == 0),
        };
        (node - here * stride + there * stride, wraps)
    }

    /// The port that leads the short way round the first dimension in which two nodes differ.
    pub(super) fn route(&self, mut from: u32, mut to: u32) -> u8 {
        for (dimension, &size) in self.0.iter().enumerate() {
            let (here, there) = (from % size, to % size);
            if here != there {
                let up = if there > here { there - here } else { there + size - here };
                // Half of the ties go each way, or one direction would saturate early.
                let goes_down = 2 * up > size || (2 * up == size && here % 2 == 1);
                return 2 * dimension as u8 + u8::from(goes_down);
            }
            (from, to) = (from / size, to / size);
        }
        self.terminal_port()
    }

    /// The mean distance between two different nodes.
    pub fn mean_hops(&self) -> f64 {
        let ring = |&size: &u32| f64::from(size / 2) * f64::from(size.div_ceil(2)) / f64::from(size);
        self.0.iter().map(ring).sum::<f64>() / self.share_of_others()
    }

    /// The load at which uniform traffic fills the links that join the halves of the longest dimension.
    pub fn bisection_bound(&self) -> f64 {
        let size = self.0.iter().copied().max().unwrap_or(2);
        2.0 * f64::from(size) / f64::from(size / 2) / f64::from(size.div_ceil(2)) * self.share_of_others()
    }

    fn share_of_others(&self) -> f64 {
        1.0 - 1.0 / self.nodes() as f64
    }
}
