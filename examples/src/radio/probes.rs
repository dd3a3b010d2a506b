//! Measuring the amplitude and the phase of the signal, over a stretch that is chosen after the run.
//!
//! A probe sums its voltage against the transmitters' sine and cosine from the first step on, and notes the
//! sums at four *marks* in each doubling of time. Nothing depends on the end, so a resumed run may go further.

use super::lattice::{Lattice, fingerprint};
use super::scene::Point;
use num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::fmt;
use std::ops::Range;

/// The marks before a step.
pub(super) fn marks(steps: u64) -> impl Iterator<Item = u64> {
    (0..steps).step_by(8).filter(|&step| is_mark(step))
}

fn is_mark(step: u64) -> bool {
    step.is_multiple_of(8) && step.leading_zeros() + step.trailing_zeros() >= u64::BITS - 3
}

fn carrier(step: u64, period: f64) -> Complex64 {
    Complex64::cis(-TAU * step as f64 / period)
}

/// The probes of one block.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Probes {
    pub nodes: Vec<Point>,
    /// As integers, they can be subtracted from again.
    sums: Vec<[i128; 2]>,
    /// The sums at each mark.
    noted: Vec<Vec<Complex32>>,
}

impl Probes {
    pub fn new(nodes: Vec<Point>) -> Self {
        Self { sums: vec![[0; 2]; nodes.len()], nodes, noted: Vec::new() }
    }

    pub fn measure(&mut self, lattice: &Lattice, step: u64, period: f64) {
        if !self.nodes.is_empty() {
            self.noted.extend(is_mark(step).then(|| self.note()));
            self.add(lattice, carrier(step, period));
        }
    }

    pub fn measure_back(&mut self, lattice: &Lattice, step: u64, period: f64) {
        self.add(lattice, -carrier(step, period));
        self.noted.pop_if(|_| is_mark(step));
    }

    fn add(&mut self, lattice: &Lattice, carrier: Complex64) {
        for (&node, [real, imaginary]) in self.nodes.iter().zip(&mut self.sums) {
            let term = carrier * lattice.total(node) as f64;
            *real += i128::from(term.re as i64);
            *imaginary += i128::from(term.im as i64);
        }
    }

    fn note(&self) -> Vec<Complex32> {
        self.sums.iter().map(|&[real, imaginary]| Complex32::new(real as f32, imaginary as f32)).collect()
    }

    /// The sine that fits each probe's total voltage best, by least squares.
    pub fn amplitudes(&self, window: &Window) -> Vec<Complex64> {
        let [from, to] =
            window.marks.map(|mark| self.noted.get(mark).cloned().unwrap_or_else(|| self.note()));
        let (length, overlap) = ((window.steps.end - window.steps.start) as f64, window.overlap);
        let fit = |(from, to): (Complex32, Complex32)| {
            let sum = Complex64::new((to - from).re.into(), (to - from).im.into());
            2.0 * (sum * length - sum.conj() * overlap) / (length * length - overlap.norm_sqr())
        };
        from.into_iter().zip(to).map(fit).collect()
    }
}

impl fmt::Debug for Probes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Probes").field(&fingerprint((&self.sums, self.noted.len()))).finish()
    }
}

/// The steps from a mark to a later one, or to the end of the run.
pub(super) struct Window {
    pub steps: Range<u64>,
    /// The numbers of those marks.
    marks: [usize; 2],
    /// The sum of the carrier's squares, which is 0 over whole periods.
    overlap: Complex64,
}

impl Window {
    /// About the last third of a run, and the two halves of that.
    pub fn last_third(steps: u64, period: f64) -> [Self; 3] {
        let mark_before = |share: f64| marks((share * steps as f64) as u64 + 1).last().unwrap_or(0);
        let (start, middle) = (mark_before(0.7), mark_before(0.88));
        [start..steps, start..middle, middle..steps].map(|steps| Self {
            marks: [steps.start, steps.end].map(|step| marks(step).count()),
            overlap: steps.clone().map(|step| carrier(2 * step, period)).sum(),
            steps,
        })
    }
}
