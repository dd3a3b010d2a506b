//! The command line of [`reverse_examples::pcs`].

use reverse_examples::flags::{count, not_negative, positive};
use reverse_examples::pcs::{Parameters, Results, draw};
use reverse_examples::study::{Files, Span, check_memory, warn};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

const END: f64 = 36_000.0;
/// The default sweep, as multiples of the time between calls.
const SWEEP: [f64; 7] = [3.0, 2.0, 1.5, 0.75, 0.5, 0.375, 0.25];

/// A cellular network: how many calls are blocked, and how many are dropped at a hand-off?
#[derive(clap::Parser)]
struct Flags {
    /// The number of cells, which form a torus
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = count)]
    cells: usize,
    /// Channels in each cell
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    channels: u32,
    /// Phones in each cell at the start
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..))]
    phones: u32,
    /// The mean time between a phone's calls
    #[arg(long, value_name = "SECONDS", default_value_t = 360.0, value_parser = positive)]
    call_gap: f64,
    /// The mean length of a call
    #[arg(long, value_name = "SECONDS", default_value_t = 180.0, value_parser = positive)]
    call_time: f64,
    /// The mean time between a phone's moves
    #[arg(long, value_name = "SECONDS", default_value_t = 4500.0, value_parser = positive)]
    move_gap: f64,
    /// Keep every phone in its cell
    #[arg(long, conflicts_with = "move_gap")]
    no_moves: bool,
    /// The time that it takes to change cells, which is also the lookahead
    #[arg(long, value_name = "SECONDS", default_value_t = 1.0, value_parser = not_negative)]
    handoff_time: f64,
    /// Count nothing before this time [default: a tenth of --end]
    #[arg(long, value_name = "SECONDS", value_parser = not_negative)]
    warm_up: Option<f64>,
    /// More values of --call-gap to run for --output and --plot [default: from a quarter to three times it]
    #[arg(long, value_name = "SECONDS,..", value_delimiter = ',', value_parser = positive)]
    sweep: Option<Vec<f64>>,
    #[command(flatten)]
    files: Files,
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    let Flags { cells, channels, phones, call_gap, call_time, handoff_time, .. } = flags;
    let span = Span::new(&cli, END, flags.warm_up);
    let move_gap = (!flags.no_moves).then_some(flags.move_gap);
    let warm_up = span.warm_up;
    let parameters =
        Parameters { cells, channels, phones, call_gap, call_time, move_gap, handoff_time, warm_up };
    let sweep = flags.files.sweep(call_gap, flags.sweep, SWEEP.map(|factor| factor * call_gap));
    check_memory(parameters.bytes(), &format!("--cells={cells} with --phones={phones}"))
        .unwrap_or_else(|problem| Cli::refuse(problem));

    cli.run(parameters.simulation().end(span.end), |outcome, summary| {
        if outcome.ending.is_cut_short() {
            // The results need the whole run, and must not replace the files of one.
            return Ok(());
        }
        let results = Results::new(&parameters, outcome)?;
        summary
            .add("offered_erlangs", results.offered_erlangs)
            .add("call_attempts", results.call_attempts)
            .add("blocking_probability", results.blocking_probability)
            .add("handoffs", results.handoffs)
            .add("handoff_drop_probability", results.handoff_drop_probability)
            .add("engset_blocking", results.engset_blocking);
        span.report(summary, results.warm_up);
        warn(summary, &results.warnings);
        let mut runs = vec![results];
        for call_gap in sweep {
            let parameters = Parameters { call_gap, warm_up: runs[0].warm_up, ..parameters };
            let results = Results::new(&parameters, &cli.simulate(parameters.simulation().end(span.end))?)?;
            let news = results.warnings.iter().filter(|warning| !runs[0].warnings.contains(warning));
            warn(summary, news.map(|warning| format!("at --call-gap={call_gap}, {warning}")));
            runs.push(results);
        }
        runs.sort_by(|a, b| a.offered_erlangs.total_cmp(&b.offered_erlangs));
        flags.files.write(outcome.rank, &runs, || draw(&parameters, &runs))
    })
}
