//! The exact motion of an ion in uniform fields, and the time at which it leaves a cell.

use super::vector::Vector;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// An ion counts as gone when it is this share of a cell beyond the edge, so rounding cannot bring it back.
const MARGIN: f64 = 1e-4;
/// An ion that stays in its cell for this long is sent to that same cell, and looked at again.
const HORIZON: f64 = 8.0;

/// An ion, as it was or will be at some time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ion {
    pub(super) time: f64,
    pub(super) x: f64,
    pub(super) velocity: Vector,
}

/// Uniform fields, in the terms of the motion that they cause.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Fields {
    pub electric: Vector,
    pub magnetic: Vector,
    /// The magnetic field's direction, and its strength, which is the frequency of gyration.
    direction: Vector,
    frequency: f64,
    /// The E×B drift.
    drift: Vector,
    /// The acceleration along the magnetic field.
    pull: Vector,
}

/// A velocity as `steady + pull t + cosine cos(ωt) + sine sin(ωt)`.
struct Orbit {
    steady: Vector,
    cosine: Vector,
    sine: Vector,
}

impl Fields {
    pub fn new(electric: Vector, magnetic: Vector) -> Self {
        let frequency = magnetic.length();
        let direction = magnetic * frequency.recip();
        let drift = electric.cross(direction) * frequency.recip();
        Self { electric, magnetic, direction, frequency, drift, pull: direction * electric.dot(direction) }
    }

    /// How far the electric or the magnetic field is from that of `other`, whichever is further.
    pub fn distance(&self, other: &Self) -> f64 {
        (self.electric - other.electric).length().max((self.magnetic - other.magnetic).length())
    }

    fn orbit(&self, ion: &Ion) -> Orbit {
        let steady = self.drift + self.direction * ion.velocity.dot(self.direction);
        let cosine = ion.velocity - steady;
        Orbit { steady, cosine, sine: cosine.cross(self.direction) }
    }

    /// The same ion at another time.
    pub fn follow(&self, ion: &Ion, time: f64) -> Ion {
        let Orbit { steady, cosine, sine } = self.orbit(ion);
        let span = time - ion.time;
        let (sin, cos) = (self.frequency * span).sin_cos();
        let gyration = (cosine.x * sin + sine.x * (1.0 - cos)) / self.frequency;
        Ion {
            time,
            x: ion.x + (steady.x + 0.5 * self.pull.x * span) * span + gyration,
            velocity: steady + self.pull * span + cosine * cos + sine * sin,
        }
    }

    /// When an ion first leaves a cell.
    ///
    /// This is Newton's method, with each step shortened as if the ion were pulled towards the edge as
    /// hard as its orbit ever is. It still converges quadratically, and cannot jump over the first root.
    pub fn exit_time(&self, ion: &Ion, cell: &Range<f64>) -> f64 {
        let Orbit { cosine, sine, .. } = self.orbit(ion);
        let hardest = self.pull.x.abs() + self.frequency * (cosine.x * cosine.x + sine.x * sine.x).sqrt();
        let margin = MARGIN * (cell.end - cell.start);
        let time_to = |distance: f64, speed: f64| {
            2.0 * distance / (speed + (speed * speed + 2.0 * hardest * distance).sqrt()).max(0.0)
        };
        let mut at = *ion;
        while (cell.start - margin..cell.end + margin).contains(&at.x) {
            let right = time_to(cell.end + 2.0 * margin - at.x, at.velocity.x);
            let left = time_to(at.x - cell.start + 2.0 * margin, -at.velocity.x);
            let time = (at.time + right.min(left)).max(at.time.next_up());
            if time >= ion.time + HORIZON {
                return ion.time + HORIZON;
            }
            at = self.follow(ion, time);
        }
        at.time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exits_match_small_steps_of_the_lorentz_force() {
        let (electric, magnetic) = (Vector { x: 0.1, y: -0.2, z: 0.3 }, Vector { x: 0.8, y: 1.5, z: -0.4 });
        let (fields, cell) = (Fields::new(electric, magnetic), 2.0..2.5);
        let mut sides = [0, 0];
        for turn in 0..24 {
            let (sin, cos) = f64::from(turn).sin_cos();
            let ion = Ion { time: 1.0, x: 2.2, velocity: Vector { x: 0.5 * cos, y: 0.1, z: sin } };
            let mut slow = ion;
            while cell.contains(&slow.x) {
                slow.velocity = slow.velocity + (electric + slow.velocity.cross(magnetic)) * 1e-4;
                (slow.x, slow.time) = (slow.x + slow.velocity.x * 1e-4, slow.time + 1e-4);
            }
            let exit = fields.follow(&ion, fields.exit_time(&ion, &cell));
            assert!((exit.time - slow.time).abs() < 5e-3, "{exit:?} {slow:?}");
            assert!((exit.velocity - slow.velocity).length() < 5e-3, "{exit:?} {slow:?}");
            sides[usize::from(exit.x > 2.2)] += 1;
        }
        assert!(sides[0] > 0 && sides[1] > 0);
    }
}
