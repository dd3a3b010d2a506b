//! The command line of [`reverse_examples::airport`].

use reverse_examples::airport::Parameters;
use reverse_examples::flags::{count, not_negative, positive};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

/// Airports with one runway each, joined by flights. `--airports=1 --trace` is the ROSS tutorial's example.
#[derive(clap::Parser)]
struct Flags {
    /// The number of airports
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = count)]
    airports: usize,
    /// When the first aircraft arrive at each airport
    #[arg(long, value_name = "TIMES", default_value = "1,3", value_delimiter = ',', value_parser = not_negative)]
    arrivals: Vec<f64>,
    /// The time that a landing takes
    #[arg(long, value_name = "R", default_value_t = 3.0, value_parser = positive)]
    runway_time: f64,
    /// The time from landing to departure
    #[arg(long, value_name = "G", default_value_t = 4.0, value_parser = not_negative)]
    ground_time: f64,
    /// The shortest flight; the mean is twice as long
    #[arg(long, value_name = "TIME", default_value_t = 5.0, value_parser = not_negative)]
    flight_time: f64,
    /// Write a line for each event
    #[arg(long)]
    trace: bool,
}

fn main() -> ExitCode {
    let (cli, Flags { airports, arrivals, runway_time, ground_time, flight_time, trace }) = Cli::parse();
    let parameters = Parameters { airports, arrivals, runway_time, ground_time, flight_time, trace };
    cli.run(parameters.simulation().end(5000.0), |outcome, summary| {
        let airports = outcome.gather(|airport| (airport.landings, airport.time_in_the_air, airport.in_the_air))?;
        let landings: u64 = airports.iter().map(|(landings, ..)| landings).sum();
        let time_in_the_air: f64 = airports.iter().map(|(_, time, _)| time).sum();
        summary.add("landings", landings).add("mean_time_to_land", time_in_the_air / landings as f64);
        // Their time so far is in the sum, but their landings are not in the count.
        let circling: u64 = airports.iter().map(|&(.., aircraft)| u64::from(aircraft)).sum();
        if landings == 0 || 20 * circling > landings {
            summary.warn(format!(
                "{circling} aircraft had yet to land, beside {landings} that had, which skews the mean time to \
                 land: raise --end"
            ));
        }
        Ok(())
    })
}
