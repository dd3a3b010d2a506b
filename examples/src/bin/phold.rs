//! The command line of [`reverse_examples::phold`].

use reverse_examples::flags::{count, not_negative, positive, probability};
use reverse_examples::phold::topology::{Network, Topology};
use reverse_examples::phold::{Parameters, Phold};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

const END: f64 = 100_000.0;

/// PHOLD: a fixed number of events hop among processes at random.
#[derive(clap::Parser)]
struct Flags {
    /// Processes for each thread of each rank
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = count)]
    nlp: usize,
    /// Processes in all, in place of --nlp, so that the model does not depend on threads and ranks
    #[arg(long, value_name = "N", value_parser = count)]
    lps: Option<usize>,
    /// Events that each process starts with
    #[arg(long, value_name = "N", default_value_t = 1)]
    start_events: usize,
    /// The chance that an event goes to a random process
    #[arg(long, value_name = "P", default_value_t = 0.25, value_parser = probability)]
    remote: f64,
    /// The least delay
    #[arg(long, value_name = "TIME", default_value_t = 1.0, value_parser = not_negative)]
    lookahead: f64,
    /// The mean delay, lookahead included
    #[arg(long, value_name = "TIME", default_value_t = 1.0, value_parser = positive)]
    mean: f64,
    /// Start process p at time p, modulo the end time
    #[arg(long, value_name = "0|1", num_args = 0..=1, default_value = "0", default_missing_value = "1")]
    #[arg(action = clap::ArgAction::Set, value_parser = clap::builder::BoolishValueParser::new())]
    stagger: bool,
    /// Iterations of arithmetic for each event
    #[arg(long, value_name = "N", default_value_t = 0)]
    work: u64,
    /// Send to fixed neighbours, and not to any process
    #[arg(long)]
    topology: Option<Topology>,
    /// The skew of traffic and of --work in a topology: below -1 towards near levels, above it towards far ones
    #[arg(long, value_name = "SHAPE", default_value_t = -1.0, value_parser = shape, requires = "topology")]
    alpha: f64,
}

fn shape(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|shape| (-50.0..=50.0).contains(shape)).ok_or("expected a number from -50 to 50")
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    if flags.mean < flags.lookahead {
        Cli::refuse(format!(
            "--mean={} is below --lookahead={}, the least delay",
            flags.mean, flags.lookahead
        ));
    }
    let processes = flags.lps.unwrap_or(flags.nlp.saturating_mul(cli.threads()).saturating_mul(cli.ranks()));
    let parameters = Parameters {
        processes,
        start_events: flags.start_events,
        remote: flags.remote,
        lookahead: flags.lookahead,
        mean: flags.mean,
        // An end beyond the last process changes nothing, so a resumed run may go further.
        stagger: if flags.stagger { (cli.end().unwrap_or(END) as usize).clamp(1, processes) } else { 1 },
        work: flags.work,
    };
    let Some(topology) = flags.topology else {
        return cli.run(parameters.simulation::<Phold>().checkpointable().end(END), |_, _| Ok(()));
    };
    let network = Network::new(parameters, topology, flags.alpha);
    cli.run(network.simulation().end(END), |_, _| Ok(()))
}
