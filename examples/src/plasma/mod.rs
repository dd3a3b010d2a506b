//! A collisionless shock: plasma streams against a piston, with ions as particles and electrons as a fluid.
//!
//! It follows the event-driven hybrid code of Karimabadi et al. Fields are uniform within a cell, so an
//! ion's orbit is known exactly, and it is left alone until it leaves the cell or the fields change.
//! Lengths are in ion inertial lengths, times in inverse ion gyrofrequencies, and speeds in Alfvén speeds.
//!
//! It shows undo where nothing can be computed back: floats, priority queues, and loops over them.

mod cell;
mod fluid;
pub mod jump;
mod orbit;
mod results;
mod shock;
pub mod stepped;
mod upstream;
mod vector;

pub use cell::{Cell, Event};
pub use fluid::Fluid;
pub use orbit::Ion;
pub use results::{History, Profile, Sample, draw, table};
pub use shock::Shock;

use reverse_runtime::{Placement, Shared, Simulation};
use serde::{Deserialize, Serialize};

/// The ratio of specific heats.
const GAMMA: f64 = 5.0 / 3.0;
/// Ohm's law divides by the density, so an emptier cell counts as this dense.
const THINNEST: f64 = 0.1;
/// Cells are dealt to partitions in regions of this many, since those behind the shock have more to do.
const REGION: usize = 16;

/// The parameters of the model.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The number of cells.
    pub cells: usize,
    /// The width of a cell.
    pub cell_size: f64,
    /// The ions in a cell upstream.
    pub ions: usize,
    /// The speed at which plasma flows towards the piston.
    pub inflow: f64,
    /// Its speed along the piston, in the plane of the field.
    pub sideways: f64,
    /// The angle between the grid and the magnetic field upstream, in degrees.
    pub angle: f64,
    /// The ions' pressure upstream, over that of the field.
    pub ion_beta: f64,
    /// The same for the electrons.
    pub electron_beta: f64,
    /// The resistivity.
    pub resistivity: f64,
    /// The least notice that a cell gives of an ion, and the time between updates of its fields.
    pub lookahead: f64,
    /// A cell's ions are woken when its fields have changed by more than this.
    pub tolerance: f64,
    /// The end of the run. No cell reads it, and a checkpoint leaves it out, so that a resumed run may go further.
    #[serde(skip)]
    pub end: f64,
}

impl Parameters {
    /// The scenario of the paper, on a shorter grid.
    pub const PAPER: Self = Self {
        cells: 128,
        cell_size: 0.5,
        ions: 100,
        inflow: 1.0,
        sideways: 0.0,
        angle: 30.0,
        ion_beta: 0.1,
        electron_beta: 0.1,
        resistivity: 0.1,
        lookahead: 0.1,
        tolerance: 0.02,
        end: 40.0,
    };

    /// The model.
    pub fn simulation(&self) -> Simulation<'static, Cell> {
        let parameters = Shared::new(*self);
        Simulation::new(self.cells, move |id| Cell::new(&parameters, id))
            .lookahead(self.lookahead)
            .distributable()
            .checkpointable()
            .placement(Placement::custom(|cell, partitions| cell / REGION % partitions))
            // Events differ so much in cost that their rate says little about speed.
            .sequential_fallback(false)
            .end(self.end)
    }

    /// The length of the grid. The piston is at its right end.
    pub fn length(&self) -> f64 {
        self.cells as f64 * self.cell_size
    }

    /// The longest lookahead in which no ion or wave gets far beyond the next cell.
    pub fn longest_lookahead(&self) -> f64 {
        let fast_wave = (1.0 + GAMMA * (self.ion_beta + self.electron_beta) / 2.0).sqrt();
        self.cell_size / (self.inflow + 2.0 * fast_wave)
    }

    /// A lookahead that keeps the fields stable, by a rule of thumb.
    pub fn usual_lookahead(&self) -> f64 {
        // Fields that act late feed waves behind the shock, as a negative resistivity would. Ions damp
        // them a little even where the real resistivity does not. More than 0.1 of that buys no more.
        let along = self.upstream_field().x;
        let stiffness = jump::fast_shock(self)
            .map_or(1.0, |shock| (shock.field.powi(2) - along * along) / shock.compression);
        Self::PAPER
            .lookahead
            .min(0.65 * self.longest_lookahead())
            .min(1.2 * self.resistivity.clamp(0.03, 0.1) / stiffness)
    }

    /// About the most memory that a run takes, in bytes.
    pub fn bytes(&self) -> f64 {
        let cells_of_ions = self.cells as f64 + self.inflow * self.end / self.cell_size;
        1000.0 * self.cells as f64 + 200.0 * self.ions as f64 * cells_of_ions
    }
}
