//! The command line that every model shares.
//!
//! A model with no flags of its own calls [`Simulation::main`]. One with flags or results uses [`Cli`]:
//!
//! ```no_run
//! # use reverse_runtime::{Context, Process, undo_by_copy};
//! # #[derive(Clone, Debug, Default)] struct Cell { calls: u64 }
//! # impl Process for Cell { type Event = (); fn handle(&mut self, _: &(), _: &mut Context<()>) {} undo_by_copy!(); }
//! use reverse_runtime::Simulation;
//! use reverse_runtime::cli::{Cli, clap};
//!
//! /// A cellular network.
//! #[derive(clap::Parser)]
//! struct Flags {
//!     /// The number of cells
//!     #[arg(long, default_value_t = 1024)]
//!     cells: usize,
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     let (cli, flags) = Cli::parse::<Flags>();
//!     let simulation = Simulation::new(flags.cells, |_| Cell::default()).end(100.0);
//!     cli.run(simulation, |outcome, summary| {
//!         summary.add("calls", outcome.reduce(|cell| cell.calls, |a, b| a + b)?);
//!         Ok(())
//!     })
//! }
//! ```

mod args_file;
mod flags;
mod progress;
mod ranks;
mod summary;
mod sweep;

use crate::engine::base::{Error, ErrorKind, interrupt, lock};
use crate::engine::config::Settings;
use crate::engine::model::Process;
use crate::engine::outcome::Outcome;
use crate::engine::ranks::launcher;
use crate::engine::run::Recorded;
use crate::engine::simulation::Simulation;
use clap::{Command, FromArgMatches};
use flags::Flags;
use progress::{Bar, BesideBar};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The parser of flags, so that a model need not depend on it itself.
pub use clap;
pub use summary::Summary;

/// The exit code by which shells report Ctrl-C.
const INTERRUPTED: u8 = 130;

/// The standard flags of this program, parsed.
#[derive(Debug)]
pub struct Cli {
    flags: Flags,
    arguments: String,
    /// The simulations started so far.
    runs: AtomicUsize,
}

impl Cli {
    /// Parses the program's arguments into the standard flags and the model's own, `F`.
    ///
    /// After `--help` or a bad flag it prints a message and ends the program.
    ///
    /// # Panics
    /// If `F` has a flag with the name of a standard one.
    pub fn parse<F: clap::Parser>() -> (Self, F) {
        let (cli, matches) = Self::parse_command(F::command());
        (cli, F::from_arg_matches(&matches).unwrap_or_else(|error| exit(&error)))
    }

    fn parse_command(model: Command) -> (Self, clap::ArgMatches) {
        let args = args_file::expand(std::env::args_os().collect(), 0)
            .unwrap_or_else(|problem| Self::refuse(problem));
        let arguments = Vec::from_iter(args.iter().skip(1).map(|arg| arg.to_string_lossy())).join(" ");
        let matches = Flags::add_to(model).try_get_matches_from(args).unwrap_or_else(|error| exit(&error));
        for (long, reason) in flags::IGNORED {
            if matches.try_contains_id(&flags::ignored_id(long)).unwrap_or(false) && ranks::is_first() {
                let _ = writeln!(io::stderr(), "note: --{long} is ignored: {reason}");
            }
        }
        let mut flags = Flags::from_arg_matches(&matches).unwrap_or_else(|error| exit(&error));
        flags.read_placement().unwrap_or_else(|error| Self::refuse(error));
        (Self { flags, arguments, runs: AtomicUsize::new(0) }, matches)
    }

    /// Ends the program as a bad flag does, for flags that are wrong only in combination.
    pub fn refuse(problem: impl Display) -> ! {
        ranks::give_up(&problem.to_string());
        std::process::exit(2)
    }

    /// The value of `--threads`, or else the default under `--synch` and `--partition`.
    pub fn threads(&self) -> usize {
        let mut settings = Settings { ranks: self.ranks(), ..Settings::new(0) };
        self.flags.apply(&mut settings);
        self.flags.threads.unwrap_or_else(|| settings.threads())
    }

    /// The number of ranks that the program was started on, which is 1 without `mpirun`.
    pub fn ranks(&self) -> usize {
        launcher::place().1
    }

    /// The value of `--end`, if it was given.
    pub fn end(&self) -> Option<f64> {
        self.flags.end
    }

    /// Runs a simulation, with the flags overriding its settings, and prints the summary.
    ///
    /// After a run that succeeds, `results` can add to the summary and write files. An error of the run
    /// or of `results` is printed, and gives a failing exit code.
    ///
    /// On several ranks, each calls `results`, and rank 0 prints. Read the states with [`Outcome::gather`] or
    /// [`Outcome::reduce`], and write files only where [`Outcome::rank`] is 0.
    pub fn run<P: Process>(
        &self,
        simulation: Simulation<'_, P>,
        results: impl FnOnce(&Outcome<P>, &mut Summary) -> Result<(), Box<dyn std::error::Error>>,
    ) -> ExitCode {
        let (outcome, recorded) = match self.simulate_and_record(simulation) {
            Ok(both) => both,
            Err(error) => return fail(&error),
        };
        let mut summary = Summary::default();
        // A file that cannot be written should not cost the summary of a long run as well.
        let problem = results(&outcome, &mut summary).err().map(|error| error.to_string());
        let problem = problem.or(recorded.err().map(|error| error.to_string()));
        let problem = ranks::compare(&outcome, &mut summary, problem);
        let mut printed = Ok(());
        if outcome.rank == 0 {
            let text = if self.flags.json { summary.json(&outcome) } else { summary.text(&outcome) };
            printed = io::stdout().write_all(text.as_bytes());
        }
        match (problem, printed) {
            (Some(problem), _) => complain(problem),
            (_, Err(error)) => fail(&ErrorKind::Output(error).into()),
            _ => ExitCode::SUCCESS,
        }
    }

    /// Runs a further simulation under the same flags, as for a sweep, and prints no summary.
    ///
    /// Each run has its own files: with `--stats run.jsonl`, the program's second writes `run.2.jsonl`.
    pub fn simulate<P: Process>(&self, simulation: Simulation<'_, P>) -> Result<Outcome<P>, Error> {
        let (outcome, recorded) = self.simulate_and_record(simulation)?;
        recorded.map(|()| outcome)
    }

    fn prepare_run(&self, settings: &mut Settings) {
        self.flags.apply(settings);
        settings.arguments.clone_from(&self.arguments);
        let run = self.runs.fetch_add(1, Ordering::Relaxed) + 1;
        for (flag, file) in
            [(&self.flags.profile, &mut settings.profile), (&self.flags.stats, &mut settings.stats)]
        {
            if let Some(path) = flag {
                *file = Some(sweep::file_name(path, run, launcher::place().0));
            }
        }
    }

    fn simulate_and_record<P: Process>(
        &self,
        mut simulation: Simulation<'_, P>,
    ) -> Result<Recorded<P>, Error> {
        self.prepare_run(&mut simulation.settings);
        let end = simulation.settings.end;
        let bar = Mutex::new(Bar::new(end));
        // Bound again, so that it may borrow the bar.
        let mut simulation = simulation;
        if simulation.sink.is_none() {
            let sink: Box<dyn Write + Send> =
                if self.flags.json { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
            simulation = simulation.output(BesideBar(sink, &bar));
        }
        if let Some(interval) = self.flags.report_interval {
            simulation.observer = Some(Box::new(progress::lines(end, interval)));
        } else if io::stderr().is_terminal() {
            simulation.observer = Some(Box::new(|gvt, events| lock(&bar).update(gvt, events)));
        }
        interrupt::while_listening(|| simulation.run_and_record())
    }
}

/// Ends the program after `--help` or a bad flag.
fn exit(error: &clap::Error) -> ! {
    if launcher::place().1 > 1 && error.use_stderr() {
        Cli::refuse(error.to_string().trim_start_matches("error: ").trim_end());
    } else if launcher::place().1 > 1 {
        // Ranks that were given other flags must not be left waiting.
        if let Ok(Some(peers)) = launcher::peers() {
            peers.leave("only help was asked for");
        }
    }
    if ranks::is_first() { error.exit() } else { std::process::exit(0) }
}

fn fail(error: &Error) -> ExitCode {
    match error.kind() {
        // The reader has seen all that it wants, as with `| head`.
        ErrorKind::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::FAILURE,
        ErrorKind::Interrupted { .. } => {
            complain(error);
            ExitCode::from(INTERRUPTED)
        }
        _ => complain(error),
    }
}

fn complain(error: impl Display) -> ExitCode {
    ranks::say_once(&error.to_string());
    ExitCode::FAILURE
}

impl<P: Process> Simulation<'_, P> {
    /// Runs as a program: takes the [standard flags](crate::cli), shows progress, and prints a summary or
    /// an error. Return the result from `main`.
    pub fn main(self) -> ExitCode {
        Cli::parse_command(Command::new("model")).0.run(self, |_, _| Ok(()))
    }
}
