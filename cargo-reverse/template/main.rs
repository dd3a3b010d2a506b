//! Jobs that wander through a network of servers, each with a queue.

use reverse_runtime::cli::{Cli, clap};
use reverse_runtime::{Context, Process, Simulation, reversible};
use serde::{Deserialize, Serialize};
use std::process::ExitCode;

const JOBS_PER_SERVER: usize = 4;
const MEAN_SERVICE_TIME: f64 = 1.0;
const TRAVEL_TIME: f64 = 0.5;

// Serde carries events between MPI ranks, and puts events and states in checkpoints.
#[derive(Debug, Serialize, Deserialize)]
enum Event {
    Arrival,
    Finished,
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Server {
    jobs: u32,
    served: u64,
}

#[reversible]
impl Process for Server {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        for _ in 0..JOBS_PER_SERVER {
            ctx.send(ctx.id(), 0.0, Event::Arrival);
        }
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::Arrival => {
                self.jobs += 1;
                if self.jobs == 1 {
                    begin_service(ctx);
                }
            }
            Event::Finished => {
                self.jobs -= 1;
                self.served += 1;
                let last = ctx.processes() - 1;
                let next = ctx.rng().integer(0, last);
                ctx.send(next, TRAVEL_TIME, Event::Arrival);
                if self.jobs > 0 {
                    begin_service(ctx);
                }
            }
        }
    }
}

fn begin_service(ctx: &mut Context<Event>) {
    let duration = ctx.rng().exponential(MEAN_SERVICE_TIME);
    ctx.send(ctx.id(), duration, Event::Finished);
}

fn model(servers: usize) -> Simulation<'static, Server> {
    Simulation::new(servers, |_| Server::default()).lookahead(TRAVEL_TIME).distributable().checkpointable()
}

/// A network of servers.
#[derive(clap::Parser)]
struct Flags {
    /// The number of servers
    #[arg(long, value_name = "N", default_value_t = 1024)]
    servers: usize,
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    cli.run(model(flags.servers).end(1000.0), |outcome, summary| {
        summary.add("served", outcome.gather(|server| server.served)?.iter().sum::<u64>());
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use reverse_runtime::testing::{assert_modes_agree, assert_process_round_trips};

    #[test]
    fn every_mode_gives_one_result() {
        let outcome = assert_modes_agree(|| model(16).end(50.0));
        assert!(outcome.states.iter().all(|server| server.served > 0));
    }

    #[test]
    fn the_handler_round_trips() {
        assert_process_round_trips(Server::default(), [Event::Arrival, Event::Arrival, Event::Finished]);
    }
}
