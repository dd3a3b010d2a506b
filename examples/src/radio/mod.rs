//! Radio waves in a building, by the transmission-line-matrix method: each cell of a grid is a junction of
//! six lines, and pulses scatter from line to line.
//!
//! A process owns a block of the grid. It steps at whole times, and at half times its neighbours hear
//! which voltages on its faces have moved by at least a threshold.
//!
//! It shows a hand-written inverse within generated code. A step rewrites megabytes and logs only what the
//! absorbing layer forgets, because the kernel can run backwards. Messages carry changes and not values, so that
//! taking one in is an integer addition, which needs no log either.

mod field;
pub mod lattice;
mod layer;
mod model;
mod picture;
mod probes;
mod results;
pub mod scene;
mod scene_file;
mod validity;

pub use model::{Model, Parameters};
pub use picture::draw;
pub use results::{Reception, Results};

use field::{Face, Field};
use reverse_runtime::{Context, Process, Shared, reversible};
use serde::{Deserialize, Serialize};

/// What happens to a block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// It takes a step.
    Step {
        /// The changes that left through each face after the last step.
        sent: Vec<Vec<i64>>,
    },
    /// It hears from a neighbour.
    Changes {
        /// The face that they come through.
        side: usize,
        /// How far each incoming voltage has moved, or 0 if by less than the threshold.
        changes: Vec<i64>,
    },
}

/// A block of the grid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    field: Field,
    faces: [Face; 6],
    /// In fixed point.
    threshold: i64,
    messages_sent: u64,
    values_sent: u64,
}

impl Block {
    fn new(model: &Shared<Model>, id: usize) -> Self {
        let field = Field::new(model, id);
        let faces = std::array::from_fn(|side| Face::new(model, id, side, &field.lattice));
        let threshold = if model.threshold < 0.0 { -1 } else { (model.threshold * model.volt).ceil() as i64 };
        Self { field, faces, threshold, messages_sent: 0, values_sent: 0 }
    }

    /// Where it starts, counted from the outside of any absorbing layer, and its voltages after the last scattering.
    pub fn lattice(&self) -> (scene::Point, &lattice::Lattice) {
        (self.field.corner, &self.field.lattice)
    }
}

#[reversible]
impl Block {
    /// Tells each neighbour what has changed, and schedules the next step.
    fn send_changes(&mut self, ctx: &mut Context<Event>) {
        let mut sent = Vec::with_capacity(6);
        let (mut messages, mut values) = (0, 0);
        for (side, face) in self.faces.iter().enumerate() {
            let Some(neighbour) = face.neighbour else {
                sent.push(face.changes(&self.field.lattice, 0));
                continue;
            };
            let changes = face.changes(&self.field.lattice, self.threshold);
            let moved = changes.iter().filter(|&&change| change != 0 || self.threshold < 0).count();
            if moved > 0 {
                ctx.send(neighbour, 0.5, Event::Changes { side: side ^ 1, changes: changes.clone() });
                messages += 1;
                values += moved as u64;
            }
            sent.push(changes);
        }
        self.messages_sent += messages;
        self.values_sent += values;
        ctx.send(ctx.id(), 1.0, Event::Step { sent });
    }
}

#[reversible]
impl Process for Block {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        ctx.send(ctx.id(), 0.0, Event::Step { sent: Vec::new() });
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::Step { sent } => {
                for (face, changes) in self.faces.iter_mut().zip(sent) {
                    for (voltage, change) in face.sent.iter_mut().zip(changes) {
                        *voltage += change;
                    }
                }
                self.field.step(&self.faces);
                self.send_changes(ctx);
            }
            Event::Changes { side, changes } => {
                for (voltage, change) in self.faces[*side].heard.iter_mut().zip(changes) {
                    *voltage += change;
                }
            }
        }
    }
}
