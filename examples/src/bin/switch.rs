//! The command line of [`reverse_examples::switch`].

use reverse_examples::flags::{count, not_negative, positive};
use reverse_examples::switch::{Parameters, Switch, arrived_and_lost};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

/// Network switches with finite queues, fed by Poisson sources.
#[derive(clap::Parser)]
struct Flags {
    /// The number of switches
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = count)]
    switches: usize,
    /// The packets that a switch can hold
    #[arg(long, value_name = "B", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=1 << 24))]
    buffer: u32,
    /// Packets per unit of time from each source
    #[arg(long, value_name = "RATE", default_value_t = 0.9, value_parser = positive)]
    arrival_rate: f64,
    /// Packets per unit of time that a busy switch sends on
    #[arg(long, value_name = "RATE", default_value_t = 1.0, value_parser = positive)]
    service_rate: f64,
    /// The time from a source to a switch
    #[arg(long, value_name = "TIME", default_value_t = 1.0, value_parser = not_negative)]
    link_delay: f64,
}

fn main() -> ExitCode {
    let (cli, Flags { switches, buffer, arrival_rate, service_rate, link_delay }) = Cli::parse();
    let parameters = Parameters { switches, buffer: buffer as usize, arrival_rate, service_rate, link_delay };
    cli.run(parameters.simulation::<Switch>().checkpointable().end(1000.0), |outcome, summary| {
        let (arrived, lost) = arrived_and_lost(outcome)?;
        summary.add("packets", arrived).add("lost", lost).add("loss_rate", lost as f64 / arrived as f64);
        summary.add("expected_loss_rate", parameters.expected_loss_rate());
        Ok(())
    })
}
