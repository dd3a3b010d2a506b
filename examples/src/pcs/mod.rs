//! A cellular network: phones make calls and wander over a torus of cells, each with a few channels.
//!
//! A call that finds no free channel is blocked. A call that moves into a full cell is dropped.
//!
//! It shows how to keep state in events. A phone is nothing but its one pending event, so a cell is a few
//! counters, no event is ever withdrawn, and the log is a few bits that say which branches were taken.

mod results;

pub use results::{Results, draw};

use reverse_runtime::{Context, Process, Shared, Simulation, reversible};
use serde::{Deserialize, Serialize};

/// The parameters of the model. Times are in seconds, and all but the last two are exponential.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The number of cells.
    pub cells: usize,
    /// The calls that a cell can carry at once.
    pub channels: u32,
    /// The phones that start in each cell.
    pub phones: u32,
    /// The mean time from the end of a call, or a failed one, to the phone's next.
    pub call_gap: f64,
    /// The mean length of a call.
    pub call_time: f64,
    /// The mean time that a phone stays in a cell, or `None` if phones never move.
    pub move_gap: Option<f64>,
    /// The time that it takes to change cells.
    pub handoff_time: f64,
    /// Nothing is counted before this time, while the idle network fills up.
    ///
    /// It follows from the end by default, and a resumed run may go further. So a checkpoint leaves it out, and
    /// has the copy that each cell makes when it starts.
    #[serde(skip)]
    pub warm_up: f64,
}

impl Parameters {
    /// The model.
    pub fn simulation(&self) -> Simulation<'static, Cell> {
        let rows = (1..=self.cells.isqrt()).rfind(|&rows| self.cells.is_multiple_of(rows)).unwrap_or(1);
        let columns = self.cells / rows;
        let parameters = Shared::new(*self);
        let cell = move |_| Cell {
            parameters: parameters.clone(),
            columns,
            warm_up: 0.0,
            busy: 0,
            counts: Counts::default(),
        };
        Simulation::new(self.cells, cell).lookahead(self.handoff_time).distributable().checkpointable()
    }

    /// About the most memory that a run takes, in bytes.
    pub fn bytes(&self) -> f64 {
        self.cells as f64 * (200.0 + 160.0 * f64::from(self.phones))
    }
}

/// What a phone does next. Each event has what the phone will need later.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Phone {
    /// It asks for a channel.
    Dials {
        /// When it will leave the cell.
        leaves_at: f64,
    },
    /// It ends its call.
    HangsUp {
        /// When it will leave the cell.
        leaves_at: f64,
    },
    /// It leaves the cell.
    Leaves {
        /// Whether it has a call in progress.
        talking: bool,
    },
    /// It comes in from a neighbouring cell.
    Enters {
        /// Whether it has a call in progress.
        talking: bool,
    },
}

/// What has happened in a cell since the warm-up.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    /// New calls that asked for a channel.
    pub attempts: u64,
    /// Those of them that found none.
    pub blocked: u64,
    /// Calls in progress that came in from other cells.
    pub handoffs: u64,
    /// Those of them that found no channel.
    pub dropped: u64,
}

/// A cell's base station.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    parameters: Shared<Parameters>,
    /// The width of the torus, which is as near to a square as the number of cells allows.
    columns: usize,
    warm_up: f64,
    /// The channels in use.
    pub busy: u32,
    /// Its statistics.
    pub counts: Counts,
}

impl Cell {
    fn time_to_leave(&self, ctx: &mut Context<Phone>) -> f64 {
        self.parameters.move_gap.map_or(f64::INFINITY, |mean| ctx.now() + ctx.rng().exponential(mean))
    }

    /// Schedules the phone's next dialling or hanging up, unless it leaves first. Exponential times have
    /// no memory, so the next cell can simply draw again.
    fn schedule(&self, talking: bool, leaves_at: f64, ctx: &mut Context<Phone>) {
        let (mean, next) = if talking {
            (self.parameters.call_time, Phone::HangsUp { leaves_at })
        } else {
            (self.parameters.call_gap, Phone::Dials { leaves_at })
        };
        let delay = ctx.rng().exponential(mean);
        if ctx.now() + delay < leaves_at {
            ctx.send(ctx.id(), delay, next);
        } else {
            ctx.send(ctx.id(), leaves_at - ctx.now(), Phone::Leaves { talking });
        }
    }

    fn random_neighbour(&self, ctx: &mut Context<Phone>) -> usize {
        let (cells, columns) = (self.parameters.cells, self.columns);
        let (id, column) = (ctx.id(), ctx.id() % columns);
        match ctx.rng().integer(0, 3) {
            0 => id - column + (column + 1) % columns,
            1 => id - column + (column + columns - 1) % columns,
            2 => (id + columns) % cells,
            _ => (id + cells - columns) % cells,
        }
    }
}

#[reversible(reads(schedule))]
impl Process for Cell {
    type Event = Phone;

    fn start(&mut self, ctx: &mut Context<Phone>) {
        self.warm_up = self.parameters.warm_up;
        for _ in 0..self.parameters.phones {
            self.schedule(false, self.time_to_leave(ctx), ctx);
        }
    }

    fn handle(&mut self, event: &Phone, ctx: &mut Context<Phone>) {
        let has_room = self.busy < self.parameters.channels;
        let is_counted = ctx.now() >= self.warm_up;
        match *event {
            Phone::Dials { leaves_at } => {
                if has_room {
                    self.busy += 1;
                }
                if is_counted {
                    self.counts.attempts += 1;
                    if !has_room {
                        self.counts.blocked += 1;
                    }
                }
                self.schedule(has_room, leaves_at, ctx);
            }
            Phone::HangsUp { leaves_at } => {
                self.busy -= 1;
                self.schedule(false, leaves_at, ctx);
            }
            Phone::Leaves { talking } => {
                if talking {
                    self.busy -= 1;
                }
                let neighbour = self.random_neighbour(ctx);
                ctx.send(neighbour, self.parameters.handoff_time, Phone::Enters { talking });
            }
            Phone::Enters { talking } => {
                if talking && has_room {
                    self.busy += 1;
                }
                if talking && is_counted {
                    self.counts.handoffs += 1;
                    if !has_room {
                        self.counts.dropped += 1;
                    }
                }
                let leaves_at = self.time_to_leave(ctx);
                self.schedule(talking && has_room, leaves_at, ctx);
            }
        }
    }
}
