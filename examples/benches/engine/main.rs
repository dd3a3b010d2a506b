//! The engine's benchmarks: `cargo bench -p reverse-examples --bench engine -- --help`.
//!
//! Every measurement is a fresh process. Runs that are compared take turns, and medians are reported.

mod driving;
mod lookahead;
mod measure;
mod models;
mod peers;
mod placement;
mod port;
#[cfg(feature = "mpi")]
mod ranks;
mod studies;
mod tables;
mod workloads;

use measure::Result;
use reverse_runtime::cli::clap::{self, Parser, ValueEnum};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    /// PHOLD against ROSS and ROOT-Sim
    Peers,
    /// Two threads against one
    Scaling,
    /// Two ranks against threads and ROSS
    #[cfg(feature = "mpi")]
    Ranks,
    /// Two ranks without each of their optimisations
    #[cfg(feature = "mpi")]
    RanksWithout,
    /// Generated undo against a hand-written inverse
    Undo,
    /// Generated undo against copy state saving
    Copy,
    /// The queue on hard distributions of time
    Queue,
    /// Peak memory and set-up time
    Memory,
    /// Runs beside a busy process, and with more threads than cores
    Shared,
    /// Optimistic against conservative, over lookahead
    Lookahead,
    /// What timers, pauses and checkpoints cost
    Driving,
    /// pcs, torus, radio and plasma on two threads, and their logs
    Models,
    /// radio against a plain loop, and its memory
    Radio,
    /// radio by block size and by threshold
    RadioBlocks,
    /// plasma's speed and accuracy by lookahead
    PlasmaLookahead,
    /// plasma with 65,536 cells
    PlasmaLarge,
    /// The strategies of `cargo reverse partition`
    Placement,
    /// `cargo reverse predict` against two threads
    Prediction,
}

/// Measures the engine, and prints tables in Markdown.
#[derive(Parser)]
struct Options {
    /// The tables to print [default: all]
    tables: Vec<Table>,
    /// Runs for each median
    #[arg(long, default_value_t = 5, value_parser = reverse_examples::flags::count)]
    runs: usize,
    /// Only these PHOLD workloads
    #[arg(long, value_delimiter = ',', value_parser = workloads::ALL.map(|workload| workload.name))]
    workloads: Vec<String>,
    /// Meet the peers only on this many cores
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=2))]
    cores: Option<u8>,
    /// The PHOLD program of ROSS
    #[arg(long, value_name = "PATH", value_parser = program)]
    ross: Option<PathBuf>,
    /// A PHOLD program on ROOT-Sim that takes our model's flags, --threads and --gvt-period
    #[arg(long, value_name = "PATH", value_parser = program)]
    root_sim: Option<PathBuf>,
    /// Where to draw the lookahead table, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn program(path: &str) -> std::io::Result<PathBuf> {
    std::fs::canonicalize(path)
}

impl Options {
    fn workloads(&self) -> impl Iterator<Item = workloads::Workload> {
        let is_chosen =
            |name: &str| self.workloads.is_empty() || self.workloads.iter().any(|chosen| chosen == name);
        workloads::ALL.into_iter().filter(move |workload| is_chosen(workload.name))
    }

    fn print(&self, table: Table) -> Result<()> {
        match table {
            Table::Peers => peers::table(self),
            Table::Scaling => tables::scaling(self),
            #[cfg(feature = "mpi")]
            Table::Ranks => ranks::against_ross(self),
            #[cfg(feature = "mpi")]
            Table::RanksWithout => ranks::optimisations(self),
            Table::Undo => tables::undo(self),
            Table::Copy => tables::copy(self),
            Table::Queue => tables::queue(self),
            Table::Memory => tables::memory(),
            Table::Shared => tables::shared(self),
            Table::Models => studies::scaling(self),
            Table::Radio => studies::radio(self),
            Table::RadioBlocks => studies::radio_blocks(self),
            Table::PlasmaLookahead => studies::plasma_lookahead(),
            Table::PlasmaLarge => studies::plasma_large(),
            Table::Placement => placement::strategies(self),
            Table::Prediction => placement::prediction(self),
            Table::Lookahead => lookahead::table(self),
            Table::Driving => driving::tables(self),
        }
    }
}

fn main() -> ExitCode {
    if std::env::var_os(measure::AS_MODEL).is_some() {
        return models::main();
    }
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|arg| arg == "--bench") {
        return ExitCode::SUCCESS;
    }
    let options = Options::parse();
    let tables = if options.tables.is_empty() { Table::value_variants() } else { &options.tables };
    match tables.iter().try_for_each(|&table| options.print(table)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
