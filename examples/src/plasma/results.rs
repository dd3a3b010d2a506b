//! Profiles along the grid, and their table and picture.

use super::vector::Vector;
use super::{Cell, Parameters, Shock};
use crate::study::Result;
use crate::study::plot::{Curve, MODEL, Panel, SECOND, THEORY, panels};
use reverse_runtime::Outcome;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The cells over which a density is averaged in the picture.
const SMOOTHING: usize = 5;

/// The state of a cell at one time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sample {
    pub(super) time: f64,
    /// The density of ions.
    pub density: f64,
    pub(super) magnetic: Vector,
}

impl Sample {
    pub(super) fn new(time: f64, density: f64, magnetic: Vector) -> Self {
        Self { time, density, magnetic }
    }

    /// The strength of the magnetic field.
    pub fn field(&self) -> f64 {
        self.magnetic.length()
    }
}

/// The state of every cell at one time.
#[derive(Clone, Debug)]
pub struct Profile(pub Vec<Sample>);

impl Profile {
    pub(super) fn time(&self) -> f64 {
        self.0[0].time
    }

    pub(super) fn mean(&self, cells: Range<usize>, value: impl Fn(&Sample) -> f64) -> f64 {
        self.0[cells.clone()].iter().map(value).sum::<f64>() / cells.len() as f64
    }

    /// The root mean square of the relative difference in field strength from another profile, from a
    /// little ahead of that one's shock to the piston.
    pub fn field_difference(&self, other: &Self) -> f64 {
        let cells = self.0.len();
        let pairs = self.0.iter().zip(&other.0).rev().take((cells - other.front()) * 5 / 4 + 1);
        let squares =
            Vec::from_iter(pairs.map(|(ours, theirs)| (ours.field() / theirs.field() - 1.0).powi(2)));
        (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
    }
}

/// Profiles of a run, enough to tell the speed of its shock.
#[derive(Clone, Debug)]
pub struct History {
    /// Those from about the second half of the run, the oldest first.
    pub earlier: Vec<Profile>,
    /// The profile at the end.
    pub last: Profile,
}

impl History {
    /// Collects the final states of a run.
    pub fn new(outcome: &Outcome<Cell>) -> Result<Self> {
        let cells = outcome.gather(|cell| (cell.earlier.clone(), cell.latest))?;
        let profile = |mark: usize| Profile(cells.iter().map(|(earlier, _)| earlier[mark]).collect());
        let earlier = (0..cells[0].0.len()).map(profile).collect();
        Ok(Self { earlier, last: Profile(cells.iter().map(|&(_, latest)| latest).collect()) })
    }
}

/// A line of the CSV file: one cell at the end, by events and by time steps.
#[derive(Debug, Serialize)]
struct Row {
    x: f64,
    density: f64,
    b_y: f64,
    b_z: f64,
    b_total: f64,
    stepped_density: f64,
    stepped_b_y: f64,
    stepped_b_z: f64,
    stepped_b_total: f64,
}

/// The lines of the CSV file.
pub fn table(parameters: &Parameters, events: &Profile, stepped: &Profile) -> Vec<impl Serialize + use<>> {
    let row = |(cell, (ours, theirs)): (usize, (&Sample, &Sample))| Row {
        x: (cell as f64 + 0.5) * parameters.cell_size,
        density: ours.density,
        b_y: ours.magnetic.y,
        b_z: ours.magnetic.z,
        b_total: ours.field(),
        stepped_density: theirs.density,
        stepped_b_y: theirs.magnetic.y,
        stepped_b_z: theirs.magnetic.z,
        stepped_b_total: theirs.field(),
    };
    events.0.iter().zip(&stepped.0).enumerate().map(row).collect()
}

/// Draws the two solvers' profiles near the piston, with the jump that theory expects.
pub fn draw(parameters: &Parameters, events: &Profile, stepped: &Profile) -> Result<String> {
    let count = parameters.cells;
    let cells = Vec::from_iter(count.saturating_sub((2 * (count - events.front())).max(32))..count);
    let x = |cell: usize| (cell as f64 + 0.5) * parameters.cell_size;
    let panel = |label, reach: usize, value: fn(&Sample) -> f64, expected: Option<fn(Shock) -> f64>| {
        let mut curves = Vec::new();
        if let Some((shock, expected)) = super::jump::fast_shock(parameters).zip(expected) {
            let (start, travelled) = (x(cells[0]), shock.speed * events.time());
            let (front, level) = (parameters.length() - travelled, expected(shock));
            let mut points =
                vec![(start, 1.0), (front, 1.0), (front, level), (front + travelled / 2.0, level)];
            points.retain(|_| front > start);
            curves.push(Curve { name: "Rankine–Hugoniot", colour: THEORY, points });
        }
        for (name, colour, profile) in [("time-stepped", SECOND, stepped), ("event-driven", MODEL, events)] {
            let near = |cell: usize| cell.saturating_sub(reach)..(cell + reach + 1).min(count);
            curves.push(Curve::new(name, colour, &cells, |&cell| {
                (x(cell), Some(profile.mean(near(cell), value)))
            }));
        }
        Panel { label, curves }
    };
    panels(
        &format!("A fast shock running left from the piston, at time {:.1}", events.time()),
        "x (ion inertial lengths); values are relative to |B| and density upstream",
        &[
            panel("|B|", 0, Sample::field, Some(|shock| shock.field)),
            panel("By", 0, |sample| sample.magnetic.y, None),
            panel("Bz", 0, |sample| sample.magnetic.z, None),
            panel(
                "density (5-cell mean)",
                SMOOTHING / 2,
                |sample| sample.density,
                Some(|shock| shock.compression),
            ),
        ],
    )
}
