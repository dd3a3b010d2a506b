//! The models that only the benchmark needs: three ways to undo, and hard cases for the queue.

use crate::port::Port;
use reverse_examples::phold::{self, Phold};
use reverse_examples::switch::{self, Event, Switch};
use reverse_runtime::cli::{Cli, clap};
use reverse_runtime::{Clcg4, Context, Process, Simulation, Tape, undo_by_copy};
use std::fmt::{self, Debug};
use std::process::ExitCode;

#[derive(clap::Parser)]
struct Flags {
    model: String,
    #[arg(long, default_value = "generated")]
    undo: String,
    #[arg(long, default_value_t = 2048)]
    size: usize,
    #[arg(long, default_value_t = 10)]
    buffer: usize,
    #[arg(long, default_value = "")]
    delays: String,
}

pub fn main() -> ExitCode {
    let (cli, Flags { model, undo, size, buffer, delays }) = Cli::parse();
    let phold = phold::Parameters {
        processes: size,
        start_events: 1,
        remote: 0.25,
        lookahead: 1.0,
        mean: 2.0,
        stagger: 1,
        work: 0,
    };
    let switch =
        switch::Parameters { switches: size, buffer, arrival_rate: 0.9, service_rate: 1.0, link_delay: 1.0 };
    match (&*model, &*undo) {
        ("phold", "generated") => run(&cli, phold.simulation::<Phold>()),
        ("phold", "hand") => run(&cli, phold.simulation::<Hand<Phold>>()),
        ("switch", "generated") => run(&cli, switch.simulation::<Switch>()),
        ("switch", "hand") => run(&cli, switch.simulation::<Hand<Switch>>()),
        ("switch", "copy") => run(&cli, switch.simulation::<Copying<Switch>>()),
        ("port", "generated") => run(&cli, Simulation::new(size, |_| Port::default())),
        ("port", "hand") => run(&cli, Simulation::new(size, |_| Hand(Port::default()))),
        ("hold", _) => run(&cli, hold(&delays, size)),
        _ => Cli::refuse(format!("there is no {model} with {undo} undo")),
    }
}

fn run<P: Process>(cli: &Cli, simulation: Simulation<'_, P>) -> ExitCode {
    cli.run(simulation, |_, _| Ok(()))
}

/// An inverse as a careful person would write it.
pub trait ByHand: Process {
    fn forward(&mut self, event: &Self::Event, ctx: &mut Context<Self::Event>, tape: &mut Tape);
    fn reverse(&mut self, event: &Self::Event, tape: &mut Tape);
}

/// Declares a wrapper that gives a process another undo, and has the same digest.
macro_rules! with_other_undo {
    ($name:ident<P: $bound:path> { $($undo:tt)* }) => {
        #[derive(Clone)]
        struct $name<P>(P);

        impl<P> From<P> for $name<P> {
            fn from(process: P) -> Self {
                Self(process)
            }
        }

        impl<P: Debug> Debug for $name<P> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl<P: Process + $bound> Process for $name<P> {
            type Event = P::Event;

            fn start(&mut self, ctx: &mut Context<P::Event>) {
                self.0.start(ctx);
            }

            fn handle(&mut self, event: &P::Event, ctx: &mut Context<P::Event>) {
                self.0.handle(event, ctx);
            }

            $($undo)*
        }
    };
}

with_other_undo!(Hand<P: ByHand> {
    #[inline]
    fn handle_forward(&mut self, event: &P::Event, ctx: &mut Context<P::Event>, tape: &mut Tape) {
        self.0.forward(event, ctx, tape);
    }

    fn handle_reverse(&mut self, event: &P::Event, tape: &mut Tape) {
        self.0.reverse(event, tape);
    }
});

trait Savable: Clone + 'static {}
impl Savable for Switch {}

with_other_undo!(Copying<P: Savable> { undo_by_copy!(); });

impl ByHand for Phold {
    fn forward(&mut self, event: &(), ctx: &mut Context<()>, _: &mut Tape) {
        self.handle(event, ctx);
    }

    fn reverse(&mut self, _: &(), _: &mut Tape) {}
}

impl ByHand for Switch {
    fn forward(&mut self, event: &Event, ctx: &mut Context<Event>, tape: &mut Tape) {
        if let Event::Arrival = event {
            tape.push_bit(self.qlen < self.parameters.buffer);
        }
        self.handle(event, ctx);
    }

    fn reverse(&mut self, event: &Event, tape: &mut Tape) {
        match event {
            Event::Emission => {}
            Event::Arrival if tape.pop_bit() => {
                self.delays[self.qlen] -= 1;
                self.qlen -= 1;
            }
            Event::Arrival => self.lost -= 1,
            Event::Departure => self.qlen += 1,
            Event::Reset => unreachable!("the benchmark has no warm-up"),
        }
    }
}

type Delay = fn(&mut Clcg4) -> f64;

pub const DELAYS: [(&str, Delay); 6] = [
    ("exponential", |rng| rng.exponential(1.0)),
    ("all-ties", |_| 1.0),
    ("no-delay", |_| 0.0),
    ("heavy-tail", |rng| rng.pareto(0.5, 1.0)),
    ("two-scales", |rng| rng.exponential(1.0) * if rng.uniform() < 0.9 { 1e-6 } else { 1e6 }),
    ("far-future", |rng| if rng.uniform() < 1e-3 { 1e200 } else { rng.exponential(1.0) }),
];

/// The hold model: each event schedules one more, until its line has had its share of the events.
#[derive(Clone)]
struct Hold {
    delay: Delay,
    start_events: usize,
    /// With two children, the population doubles with each generation.
    children: usize,
    generations: u32,
}

fn hold(delays: &str, population: usize) -> Simulation<'static, Hold> {
    const PROCESSES: usize = 1000;
    let generations = (2_000_000 / population).max(3) as u32;
    if let Some(&(_, delay)) = DELAYS.iter().find(|(name, _)| *name == delays) {
        let hold = Hold { delay, start_events: population / PROCESSES, children: 1, generations };
        return Simulation::new(PROCESSES, move |_| hold.clone());
    }
    let hold =
        Hold { delay: |rng| 1.0 + rng.uniform() / 10.0, start_events: 1, children: 2, generations: 11 };
    Simulation::new(population / 1000, move |_| hold.clone())
}

impl Debug for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Hold")
    }
}

impl Hold {
    fn schedule(&self, events: usize, generation: u32, ctx: &mut Context<u32>) {
        for _ in 0..events {
            let delay = (self.delay)(ctx.rng());
            ctx.send((ctx.id() * 7 + 1) % ctx.processes(), delay, generation);
        }
    }
}

impl Process for Hold {
    type Event = u32;

    fn start(&mut self, ctx: &mut Context<u32>) {
        self.schedule(self.start_events, 1, ctx);
    }

    fn handle(&mut self, &generation: &u32, ctx: &mut Context<u32>) {
        self.schedule(if generation < self.generations { self.children } else { 0 }, generation + 1, ctx);
    }

    undo_by_copy!();
}
