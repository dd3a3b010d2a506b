//! The network switch of the ROSS tutorial: a queue with room for B packets, which drops the rest.
//!
//! It shows why undo beats copying: a switch has over B words of state, and an arrival logs one bit.
//!
//! Each switch also has a Poisson source, whose packets go to random switches. The arrivals at a switch
//! are then Poisson too, so with exponential service it is an M/M/1/B queue, whose loss rate is known.

use reverse_runtime::{Context, Error, Outcome, Process, Simulation, reversible};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// The parameters of the model.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The number of switches.
    pub switches: usize,
    /// B: the packets that a switch can hold, with the one in service.
    pub buffer: usize,
    /// Packets per unit of time from each source.
    pub arrival_rate: f64,
    /// Packets per unit of time that a busy switch sends on.
    pub service_rate: f64,
    /// The time from a source to a switch.
    pub link_delay: f64,
}

impl Parameters {
    /// The model, with processes of any type that wraps a [`Switch`].
    pub fn simulation<P: Process<Event = Event> + From<Switch>>(self) -> Simulation<'static, P> {
        self.counting_from(0.0)
    }

    /// The same, with nothing counted before `warm_up`. A run that ends earlier counts everything.
    pub fn counting_from<P: Process<Event = Event> + From<Switch>>(
        self,
        warm_up: f64,
    ) -> Simulation<'static, P> {
        Simulation::new(self.switches, move |_| Switch::new(self, warm_up).into())
            .lookahead(self.link_delay)
            .distributable()
    }

    /// About the time after which a queue has forgotten that it started empty.
    pub fn settling_time(&self) -> f64 {
        let (arrivals, services, places) = (self.arrival_rate, self.service_rate, self.buffer as f64);
        // It must first reach the top, by drift or by chance. Then its slowest mode must fade.
        let filling = (places / (arrivals - services).abs()).min(places * places / (arrivals + services));
        let fading = arrivals + services - 2.0 * (arrivals * services).sqrt() * (PI / (places + 1.0)).cos();
        (self.link_delay + 1.5 * filling + 3.0 / fading).min(f64::MAX)
    }

    /// The share of packets that an M/M/1/B queue loses in the long run.
    pub fn expected_loss_rate(&self) -> f64 {
        // The chance of k packets goes as load^k. Counting down from B avoids overflow at high load.
        let inverse_load = self.service_rate / self.arrival_rate;
        1.0 / (0..self.buffer).fold(1.0, |sum, _| 1.0 + inverse_load * sum)
    }
}

/// What happens at a switch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Event {
    /// Its source emits a packet.
    Emission,
    /// A packet arrives.
    Arrival,
    /// The packet in service leaves.
    Departure,
    /// The warm-up is over, and counting starts again.
    Reset,
}

/// A switch and its source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Switch {
    /// The parameters.
    pub parameters: Parameters,
    warm_up: f64,
    /// The packets that it holds.
    pub qlen: usize,
    /// How many packets have joined at each place in the queue.
    pub delays: Vec<u64>,
    /// The packets that found the queue full.
    pub lost: u64,
}

impl Switch {
    fn new(parameters: Parameters, warm_up: f64) -> Self {
        Self { parameters, warm_up, qlen: 0, delays: vec![0; parameters.buffer + 1], lost: 0 }
    }

    /// Sends a packet to a random switch, and schedules the next.
    pub fn emit(&self, ctx: &mut Context<Event>) {
        let last = ctx.processes() - 1;
        let target = ctx.rng().integer(0, last);
        ctx.send(target, self.parameters.link_delay, Event::Arrival);
        self.await_emission(ctx);
    }

    fn await_emission(&self, ctx: &mut Context<Event>) {
        let gap = ctx.rng().exponential(1.0 / self.parameters.arrival_rate);
        ctx.send(ctx.id(), gap, Event::Emission);
    }

    /// Starts to serve the first packet.
    pub fn serve(&self, ctx: &mut Context<Event>) {
        let service = ctx.rng().exponential(1.0 / self.parameters.service_rate);
        ctx.send(ctx.id(), service, Event::Departure);
    }
}

#[reversible(reads(emit, serve))]
impl Process for Switch {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        self.await_emission(ctx);
        if self.warm_up > 0.0 {
            ctx.send(ctx.id(), self.warm_up, Event::Reset);
        }
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::Emission => self.emit(ctx),
            Event::Arrival => {
                if self.qlen < self.parameters.buffer {
                    self.qlen += 1;
                    self.delays[self.qlen] += 1;
                    if self.qlen == 1 {
                        self.serve(ctx);
                    }
                } else {
                    self.lost += 1;
                }
            }
            Event::Departure => {
                self.qlen -= 1;
                if self.qlen > 0 {
                    self.serve(ctx);
                }
            }
            Event::Reset => {
                self.delays.fill(0);
                self.lost = 0;
            }
        }
    }
}

/// The packets that have arrived at all switches since the warm-up, and those of them that were lost.
pub fn arrived_and_lost(outcome: &Outcome<Switch>) -> Result<(u64, u64), Error> {
    let counts = |switch: &Switch| (switch.delays.iter().sum::<u64>() + switch.lost, switch.lost);
    let sums = outcome.reduce(counts, |a, b| (a.0 + b.0, a.1 + b.1))?;
    Ok(sums.unwrap_or_default())
}
