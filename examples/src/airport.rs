//! The airport of the ROSS tutorial: aircraft circle until the one runway is free, land, wait, and fly on.
//!
//! It shows a handler with several kinds of event, an overwritten flag, a float sum that is undone bit
//! for bit, and output that appears only for events that really happen.

use reverse_runtime::{Context, Process, Shared, Simulation, reversible};
use serde::{Deserialize, Serialize};

/// The parameters of the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The number of airports.
    pub airports: usize,
    /// When the first aircraft arrive at each airport.
    pub arrivals: Vec<f64>,
    /// R: the time that a landing takes.
    pub runway_time: f64,
    /// G: the time from landing to departure.
    pub ground_time: f64,
    /// The shortest flight. The mean is twice as long.
    pub flight_time: f64,
    /// Whether to write a line for each event.
    pub trace: bool,
}

impl Parameters {
    /// The model.
    pub fn simulation(&self) -> Simulation<'static, Airport> {
        let parameters = Shared::new(self.clone());
        let airport = move |_| Airport {
            parameters: parameters.clone(),
            in_the_air: 0,
            on_the_ground: 0,
            runway_free: true,
            landings: 0,
            time_in_the_air: 0.0,
            last_event: 0.0,
        };
        Simulation::new(self.airports, airport).lookahead(self.flight_time).distributable().checkpointable()
    }
}

/// What an aircraft does.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Flight {
    /// It enters the airport's air space.
    Arrival,
    /// It has finished landing.
    Landed,
    /// It leaves for another airport.
    Departure,
}

/// An airport with one runway.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Airport {
    parameters: Shared<Parameters>,
    /// Aircraft that are landing or waiting to.
    pub in_the_air: u32,
    /// Aircraft that have landed and not left.
    pub on_the_ground: u32,
    runway_free: bool,
    /// Landings so far.
    pub landings: u64,
    /// The time that all aircraft have spent here circling or landing.
    pub time_in_the_air: f64,
    last_event: f64,
}

impl Airport {
    /// Sends an aircraft to another airport. From a lone airport it leaves the model.
    fn fly_on(&self, ctx: &mut Context<Flight>) {
        let airports = ctx.processes();
        if airports > 1 {
            let destination = (ctx.id() + ctx.rng().integer(1, airports - 1)) % airports;
            let duration = self.parameters.flight_time + ctx.rng().exponential(self.parameters.flight_time);
            ctx.send(destination, duration, Flight::Arrival);
        }
    }
}

#[reversible(reads(fly_on))]
impl Process for Airport {
    type Event = Flight;

    fn start(&mut self, ctx: &mut Context<Flight>) {
        for &time in &self.parameters.arrivals {
            ctx.send(ctx.id(), time, Flight::Arrival);
        }
    }

    fn handle(&mut self, event: &Flight, ctx: &mut Context<Flight>) {
        if self.parameters.trace {
            let (now, id) = (ctx.now(), ctx.id());
            writeln!(ctx, "{now:.2} airport {id}: {event:?}");
        }
        self.time_in_the_air += f64::from(self.in_the_air) * (ctx.now() - self.last_event);
        self.last_event = ctx.now();
        match event {
            Flight::Arrival => {
                self.in_the_air += 1;
                if self.runway_free {
                    self.runway_free = false;
                    ctx.send(ctx.id(), self.parameters.runway_time, Flight::Landed);
                }
            }
            Flight::Landed => {
                self.in_the_air -= 1;
                self.on_the_ground += 1;
                self.landings += 1;
                ctx.send(ctx.id(), self.parameters.ground_time, Flight::Departure);
                if self.in_the_air > 0 {
                    ctx.send(ctx.id(), self.parameters.runway_time, Flight::Landed);
                } else {
                    self.runway_free = true;
                }
            }
            Flight::Departure => {
                self.on_the_ground -= 1;
                self.fly_on(ctx);
            }
        }
    }
}
