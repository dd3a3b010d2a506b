//! The command line of [`reverse_examples::torus`].

use reverse_examples::flags::{not_negative, positive};
use reverse_examples::study::{Files, Span, check_memory, warn};
use reverse_examples::torus::{Parameters, Results, Shape, draw};
use reverse_runtime::cli::{Cli, clap};
use std::process::ExitCode;

const END: f64 = 100_000.0;
/// The default sweep, as shares of the most that the network could carry.
const SWEEP: [f64; 8] = [0.05, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0];

/// A torus of routers under uniform traffic: how long does a message take, and how much gets through?
///
/// Times, --end included, are in nanoseconds.
#[derive(clap::Parser)]
struct Flags {
    /// Routers along each dimension
    #[arg(long, value_name = "NxN..", default_value = "8x8x8")]
    shape: Shape,
    /// What each terminal offers, as a share of its link's bandwidth
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, value_parser = load)]
    load: f64,
    /// The size of a message
    #[arg(long, value_name = "BYTES", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(1..))]
    message_size: u32,
    /// The size of a full packet
    #[arg(long, value_name = "BYTES", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..))]
    packet_size: u32,
    /// The buffer of each virtual channel
    #[arg(long, value_name = "PACKETS", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..1 << 30))]
    buffer: u32,
    /// The bandwidth of a link, each way
    #[arg(long, value_name = "GB/S", default_value_t = 2.0, value_parser = positive)]
    bandwidth: f64,
    /// The delay of a link, which is also the lookahead
    #[arg(long, value_name = "NS", default_value_t = 30.0, value_parser = not_negative)]
    link_delay: f64,
    /// The delay of an idle router
    #[arg(long, value_name = "NS", default_value_t = 50.0, value_parser = not_negative)]
    router_delay: f64,
    /// Let each terminal fall silent after this many messages
    #[arg(long, value_name = "N")]
    messages: Option<u64>,
    /// Measure nothing before this time [default: a tenth of --end]
    #[arg(long, value_name = "NS", value_parser = not_negative)]
    warm_up: Option<f64>,
    /// More values of --load to run for --output and --plot [default: eight, up to the bisection bound]
    #[arg(long, value_name = "SHARE,..", value_delimiter = ',', value_parser = load)]
    sweep: Option<Vec<f64>>,
    #[command(flatten)]
    files: Files,
}

fn load(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&load| load <= 1.0).ok_or("expected a number above 0, up to 1")
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    let span = Span::new(&cli, END, flags.warm_up);
    let Span { warm_up, end, .. } = span;
    let parameters = Parameters {
        shape: flags.shape,
        load: flags.load,
        message_size: flags.message_size,
        packet_size: flags.packet_size,
        buffer: flags.buffer,
        bandwidth: flags.bandwidth,
        link_delay: flags.link_delay,
        router_delay: flags.router_delay,
        messages: flags.messages.unwrap_or(u64::MAX),
        warm_up,
    };
    let most = parameters.shape.bisection_bound().min(1.0);
    let sweep =
        flags.files.sweep(flags.load, flags.sweep, SWEEP.map(|share| (share * most * 1e3).ceil() / 1e3));
    check_memory(parameters.bytes(end), &format!("--shape={} until --end={end}", parameters.shape))
        .unwrap_or_else(|problem| Cli::refuse(problem));

    cli.run(parameters.simulation().end(end), |outcome, summary| {
        if outcome.ending.is_cut_short() {
            // The results need the whole run, and must not replace the files of one.
            return Ok(());
        }
        let results = Results::new(&parameters, outcome, end)?;
        summary
            .add("offered_load", results.offered_load)
            .add("throughput", results.throughput)
            .add("bisection_bound", results.bisection_bound)
            .add("messages", results.messages)
            .add("mean_hops", results.mean_hops)
            .add("mean_latency_ns", results.mean_latency_ns)
            .add("latency_deviation_ns", results.latency_deviation_ns)
            .add("longest_latency_ns", results.longest_latency_ns)
            .add("zero_load_latency_ns", results.zero_load_latency_ns)
            .add("packets_in_flight", results.packets_in_flight);
        span.report(summary, results.warm_up);
        warn(summary, results.warning);
        let mut runs = vec![results];
        for load in sweep {
            let parameters = Parameters { load, warm_up: runs[0].warm_up, ..parameters.clone() };
            let results = Results::new(&parameters, &cli.simulate(parameters.simulation().end(end))?, end)?;
            warn(summary, results.warning.map(|warning| format!("at --load={load}, {warning}")));
            runs.push(results);
        }
        runs.sort_by(|a, b| a.offered_load.total_cmp(&b.offered_load));
        flags.files.write(outcome.rank, &runs, || draw(&parameters, &runs))
    })
}
