//! PHOLD, the standard benchmark: a fixed number of events hop among processes at random.
//!
//! It shows the least that a model needs, and that draws and sends are undone with no help from the
//! handler. With the default seed it commits exactly the events of the PHOLD in ROSS.

pub mod topology;

use reverse_runtime::{Context, Process, Shared, Simulation, reversible};
use serde::{Deserialize, Serialize};

/// The parameters of the model.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The number of processes.
    pub processes: usize,
    /// The events that each process starts with.
    pub start_events: usize,
    /// The chance that an event goes to a random process, and not back to the same one.
    pub remote: f64,
    /// The least delay.
    pub lookahead: f64,
    /// The mean delay, lookahead included.
    pub mean: f64,
    /// Process `p` starts `p % stagger` late. 1 starts all together.
    pub stagger: usize,
    /// Iterations of arithmetic for each event.
    pub work: u64,
}

impl Parameters {
    /// The model, with processes of any type that wraps a [`Phold`].
    pub fn simulation<P: Process<Event = ()> + From<Phold>>(&self) -> Simulation<'static, P> {
        let parameters = Shared::new(*self);
        Simulation::new(self.processes, move |_| Phold { parameters: parameters.clone() }.into())
            .lookahead(self.lookahead)
            .distributable()
    }

    fn start(&self, ctx: &mut Context<()>) {
        for _ in 0..self.start_events {
            let delay = self.delay(ctx) + (ctx.id() % self.stagger) as f64;
            ctx.send(ctx.id(), delay, ());
        }
    }

    #[inline]
    fn delay(&self, ctx: &mut Context<()>) -> f64 {
        ctx.rng().exponential(self.mean - self.lookahead) + self.lookahead
    }
}

/// A process. All its state is in its random number generator.
#[derive(Clone, Serialize, Deserialize)]
pub struct Phold {
    parameters: Shared<Parameters>,
}

/// As short as can be, since the digest reads it for each of millions of processes.
impl std::fmt::Debug for Phold {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Phold")
    }
}

#[reversible]
impl Process for Phold {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        self.parameters.start(ctx);
    }

    #[inline]
    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        work(self.parameters.work);
        let last = ctx.processes() - 1;
        let is_remote = ctx.rng().uniform() <= self.parameters.remote;
        let target = if is_remote { ctx.rng().integer(0, last) } else { ctx.id() };
        let delay = self.parameters.delay(ctx);
        ctx.send(target, delay, ());
    }
}

/// Stands in for the computation of a real model. Each iteration waits for the one before.
#[inline]
fn work(iterations: u64) {
    if iterations > 0 {
        let start = std::hint::black_box(1.0_f64);
        std::hint::black_box((0..iterations).fold(start, |x, _| x * 0.999 + 0.5));
    }
}
