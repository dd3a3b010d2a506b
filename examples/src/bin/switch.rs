//! The command line of [`reverse_examples::switch`].

use reverse_examples::flags::{count, not_negative, positive};
use reverse_examples::study::check_memory;
use reverse_examples::switch::{Parameters, Switch, arrived_and_lost};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

const END: f64 = 1000.0;
/// The share by which the loss rate may differ from the formula, which is exact, without a warning.
const TOLERANCE: f64 = 0.05;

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
    /// Count nothing before this time [default: the time that the queues take to settle]
    #[arg(long, value_name = "TIME", value_parser = not_negative)]
    warm_up: Option<f64>,
}

fn main() -> ExitCode {
    let (cli, Flags { switches, buffer, arrival_rate, service_rate, link_delay, warm_up }) = Cli::parse();
    let parameters = Parameters { switches, buffer: buffer as usize, arrival_rate, service_rate, link_delay };
    check_memory(
        8.0 * switches as f64 * f64::from(buffer),
        &format!("--switches={switches} with --buffer={buffer}"),
    )
    .unwrap_or_else(|problem| Cli::refuse(problem));
    let settled = parameters.settling_time();
    let warm_up = warm_up.unwrap_or(settled);
    cli.run(parameters.counting_from::<Switch>(warm_up).checkpointable().end(END), |outcome, summary| {
        let (arrived, lost) = arrived_and_lost(outcome)?;
        let (rate, expected) = (lost as f64 / arrived as f64, parameters.expected_loss_rate());
        let counted_from = if outcome.time > warm_up { warm_up } else { 0.0 };
        summary.add("packets", arrived).add("lost", lost).add("loss_rate", rate);
        summary.add("expected_loss_rate", expected).add("warm_up", counted_from);
        let is_off = arrived == 0 || (rate - expected).abs() > TOLERANCE * expected;
        if counted_from != warm_up || is_off && warm_up < settled {
            summary.warn(format!(
                "the warm-up is too short, so too few packets are lost: the queues settle at about {settled:.0}, so \
                 --warm-up must reach that, and --end lie well beyond it"
            ));
        } else if is_off {
            summary.warn("noise has moved the loss rate by over 5%: raise --end or --switches");
        }
        Ok(())
    })
}
