//! A cell of the grid, and its three events.

use super::fluid::smoothed;
use super::orbit::Fields;
use super::vector::Vector;
use super::{Fluid, Ion, Parameters, Sample};
use num_complex::Complex64;
use reverse_runtime::{Context, PriorityQueue, Process, Shared, reversible};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::ops::Range;

/// The priority of news, which a `SendIon` at the same time must already have.
const NEWS: i32 = 1;
/// A cell notes its state at this many marks in each doubling of time. It keeps those of the last doubling,
/// which cover the second half of the run wherever that ends.
const MARKS: usize = 4;

/// What happens in a cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// It updates its fields, and gives notice of the ions that will leave within two lookaheads.
    SendIon,
    /// An ion comes in.
    AddIon(Ion),
    /// A neighbour's fluid has changed.
    Notify(Fluid),
}

/// A cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    parameters: Shared<Parameters>,
    extent: Range<f64>,
    /// IonQ: ions by the time at which they will leave if the fields stay as they are.
    ion_queue: PriorityQueue<f64, Ion>,
    /// PendQ: ions whose leaving has been announced, and can no longer change.
    pending: PriorityQueue<f64, Ion>,
    /// The fields that the ions move in: those of the last wake-up.
    fields: Fields,
    fluid: Fluid,
    earlier_potential: Complex64,
    /// The fluid to the left and to the right, as last heard.
    neighbours: [Fluid; 2],
    next_update: f64,
    /// The times that its ions have been woken.
    pub wake_ups: u64,
    /// Its states at the last few marks, the oldest first.
    pub(super) earlier: VecDeque<Sample>,
    next_mark: f64,
    /// Its state at the last update.
    pub(super) latest: Sample,
}

impl Cell {
    pub(super) fn new(parameters: &Shared<Parameters>, id: usize) -> Self {
        let (cell, magnetic) = (id as f64, parameters.upstream_field());
        Self {
            parameters: parameters.clone(),
            extent: cell * parameters.cell_size..(cell + 1.0) * parameters.cell_size,
            ion_queue: PriorityQueue::new(),
            pending: PriorityQueue::new(),
            fields: Fields::new(magnetic.cross(parameters.upstream_flow()), magnetic),
            fluid: Fluid::upstream(parameters, cell, 0.0),
            earlier_potential: parameters.upstream_potential(cell, -parameters.lookahead),
            neighbours: [cell - 1.0, cell + 1.0].map(|cell| Fluid::upstream(parameters, cell, 0.0)),
            next_update: 0.0,
            wake_ups: 0,
            earlier: VecDeque::new(),
            next_mark: 16.0 * parameters.lookahead,
            latest: Sample::new(0.0, 1.0, magnetic),
        }
    }

    /// The density and the mean velocity of its ions.
    fn moments(&self, now: f64) -> (f64, Vector) {
        let ions = self.ion_queue.iter().chain(self.pending.iter());
        let sum = ions.fold(Vector::default(), |sum, (_, ion)| sum + self.fields.follow(ion, now).velocity);
        let count = (self.ion_queue.len() + self.pending.len()) as f64;
        (count / self.parameters.ions as f64, sum * count.max(1.0).recip())
    }

    /// Sends an ion to the cell that it will be in. One that has gone off to the left is lost.
    fn deliver(&self, ion: Ion, delay: f64, ctx: &mut Context<Event>) {
        let ion = self.parameters.bounce(ion);
        if ion.x >= 0.0 {
            let cell = ((ion.x / self.parameters.cell_size) as usize).min(self.parameters.cells - 1);
            ctx.send_with_priority(cell, delay, NEWS, Event::AddIon(ion));
        }
    }
}

#[reversible(reads(deliver))]
impl Cell {
    fn add_ion(&mut self, ion: &Ion, ctx: &mut Context<Event>) {
        let exit = self.fields.exit_time(ion, &self.extent);
        if exit < self.next_update + self.parameters.lookahead {
            self.announce(ion, exit, ctx);
        } else {
            self.ion_queue.push(exit, *ion);
        }
    }

    /// Gives notice of an ion. If it would leave within the lookahead, it follows its orbit a little longer.
    fn announce(&mut self, ion: &Ion, exit: f64, ctx: &mut Context<Event>) {
        let delay = (exit - ctx.now()).max(self.parameters.lookahead);
        let leaving = self.fields.follow(ion, ctx.now() + delay);
        self.pending.push(leaving.time, leaving);
        self.deliver(leaving, delay, ctx);
    }

    fn update_fields(&mut self, ctx: &mut Context<Event>) {
        let (now, id, parameters) = (ctx.now(), ctx.id(), *self.parameters);
        let moments = self.moments(now);
        let (fluid, fields) =
            self.fluid.advance(self.earlier_potential, &self.neighbours, moments, &parameters);
        assert!(
            fields.magnetic.length() < 100.0 * (1.0 + parameters.inflow),
            "the fields have become unstable: raise --resistivity or --ions, or lower --lookahead"
        );
        self.earlier_potential = smoothed([self.earlier_potential, self.fluid.potential, fluid.potential]);
        self.fluid = fluid;
        if self.latest.time >= self.next_mark {
            self.next_mark *= (1.0 / MARKS as f64).exp2();
            self.earlier.push_back(self.latest);
            if self.earlier.len() > MARKS + 1 {
                self.earlier.pop_front();
            }
        }
        self.latest = Sample::new(now, moments.0, fields.magnetic);

        if id > 0 {
            ctx.send_with_priority(id - 1, parameters.lookahead, NEWS, Event::Notify(fluid));
        } else {
            self.neighbours[0] = Fluid::upstream(&parameters, -1.0, self.next_update);
        }
        if id + 1 < parameters.cells {
            ctx.send_with_priority(id + 1, parameters.lookahead, NEWS, Event::Notify(fluid));
        } else {
            // The piston is a conductor, so its potential stays as it is.
            self.neighbours[1] = Fluid { potential: self.neighbours[1].potential, ..fluid };
        }

        if fields.distance(&self.fields) > parameters.tolerance {
            self.wake_up(fields, now);
        }
    }

    /// Brings the ions up to date, and finds their exits in the new fields.
    fn wake_up(&mut self, fields: Fields, now: f64) {
        let ions = self.ion_queue.iter().map(|(_, ion)| self.fields.follow(ion, now));
        self.ion_queue = ions.map(|ion| (fields.exit_time(&ion, &self.extent), ion)).collect();
        self.fields = fields;
        self.wake_ups += 1;
    }

    fn send_ions(&mut self, ctx: &mut Context<Event>) {
        let (now, lookahead) = (ctx.now(), self.parameters.lookahead);
        self.next_update = now + lookahead;
        while self.pending.pop_if(|&exit, _| exit <= now).is_some() {}
        self.update_fields(ctx);
        while let Some((exit, ion)) = self.ion_queue.pop_if(|&exit, _| exit < now + 2.0 * lookahead) {
            self.announce(&ion, exit, ctx);
        }
        if ctx.id() == 0 {
            for ion in self.parameters.incoming_ions(self.next_update, lookahead, ctx.rng()) {
                self.deliver(ion, lookahead, ctx);
            }
        }
        ctx.send(ctx.id(), lookahead, Event::SendIon);
    }
}

#[reversible]
impl Process for Cell {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        for ion in self.parameters.first_ions(ctx.id(), ctx.rng()) {
            self.ion_queue.push(self.fields.exit_time(&ion, &self.extent), ion);
        }
        ctx.send(ctx.id(), 0.0, Event::SendIon);
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::SendIon => self.send_ions(ctx),
            Event::AddIon(ion) => self.add_ion(ion, ctx),
            Event::Notify(fluid) => self.neighbours[usize::from(ctx.sender() > ctx.id())] = *fluid,
        }
    }
}
