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

use crate::engine::base::{Error, ErrorKind, Time, files, lock, panics};
use crate::engine::config::{DigestWish, Settings};
use crate::engine::model::Process;
use crate::engine::outcome::{Ending, Outcome};
use crate::engine::ranks::{Peers, Topic, launcher};
use crate::engine::run::{Destination, INTERRUPTED, Plan, Recorded};
use crate::engine::simulation::Simulation;
use clap::{Command, FromArgMatches};
use flags::Flags;
use progress::{Bar, BesideBar};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

/// The parser of flags, so that a model need not depend on it itself.
pub use clap;
pub use summary::Summary;

/// The standard flags of this program, parsed.
#[derive(Debug)]
pub struct Cli {
    flags: Flags,
    arguments: String,
    /// The simulations started so far.
    runs: AtomicUsize,
    seeds: sweep::Seeds,
    started: Instant,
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
        (
            Self {
                flags,
                arguments,
                runs: AtomicUsize::new(0),
                seeds: sweep::Seeds::new(),
                started: Instant::now(),
            },
            matches,
        )
    }

    /// Ends the program as a bad flag does, for flags that are wrong only in combination.
    pub fn refuse(problem: impl Display) -> ! {
        ranks::give_up(Some(&problem.to_string()));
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
        launcher::ranks()
    }

    /// The value of `--end`, if it was given.
    pub fn end(&self) -> Option<f64> {
        self.flags.end.map(Time::as_f64)
    }

    /// Runs a simulation, with the flags overriding its settings, and prints the summary.
    ///
    /// After a run that does not fail, `results` can add to the summary and write files. That includes one that
    /// was [cut short](Outcome::ending), so divide by [`Outcome::time`] and not by the end time. An error of the
    /// run or of `results` is printed, and gives a failing exit code.
    ///
    /// On several ranks, each calls `results`, and rank 0 prints. Read the states with [`Outcome::gather`] or
    /// [`Outcome::reduce`], and write files only where [`Outcome::rank`] is 0.
    pub fn run<P: Process>(
        &self,
        mut simulation: Simulation<'_, P>,
        results: impl FnOnce(&Outcome<P>, &mut Summary) -> Result<(), Box<dyn std::error::Error>>,
    ) -> ExitCode {
        let peers = match simulation.peers() {
            Ok(peers) => peers,
            Err(problem) => {
                ranks::say_unjoined(&problem.to_string());
                return ExitCode::FAILURE;
            }
        };
        let wish = self.flags.digest_wish();
        simulation.plan.settings.digest = wish;
        let (mut outcome, recorded) = match self.simulate_and_record(simulation) {
            Ok(both) => both,
            Err(error) => return fail(&peers, &error),
        };
        let mut summary = Summary::default();
        // A file that cannot be written should not cost the summary of a long run as well.
        // What has cut this run short also cuts the further ones of a sweep.
        let is_news = |error: &(dyn std::error::Error + 'static)| {
            let kind = error.downcast_ref().map(Error::kind);
            !(outcome.ending.is_cut_short() && matches!(kind, Some(ErrorKind::Interrupted { .. })))
        };
        let work = || {
            results(&outcome, &mut summary)
                .err()
                .filter(|error| is_news(&**error))
                .map(|error| error.to_string())
        };
        let is_interrupted = outcome.ending == Ending::Interrupted;
        // Results that expect a whole run must not cost the exit code of an interrupted one.
        let problem = if is_interrupted {
            panics::quietly(work).unwrap_or_else(|panic| Some(panic.to_string()))
        } else {
            work()
        };
        let problem = problem.or(recorded.err().map(|error| error.to_string()));
        summary.take_digest(&mut outcome, wish);
        let problem = ranks::compare(&outcome, &mut summary, problem);
        let mut printed = Ok(());
        if outcome.rank == 0 {
            let text = if self.flags.json { summary.json(&outcome) } else { summary.text(&outcome) };
            // The output of an interrupted run stays the start of that of a whole one.
            let is_aside = is_interrupted && !self.flags.json;
            printed = if is_aside {
                io::stderr().write_all(text.as_bytes())
            } else {
                io::stdout().write_all(text.as_bytes())
            };
        }
        if is_interrupted {
            if let Some(problem) = problem {
                complain(&peers, problem);
            }
            return fail(&peers, &ErrorKind::Interrupted { time: outcome.time }.into());
        }
        match (problem, printed) {
            (Some(problem), _) => complain(&peers, problem),
            // The other ranks are done with the run.
            (_, Err(error)) => fail(&Peers::alone(), &ErrorKind::Output(error).into()),
            _ => ExitCode::SUCCESS,
        }
    }

    /// Runs a further simulation under the same flags, as for a sweep, and prints no summary.
    ///
    /// Each run has its own files: with `--stats run.jsonl`, the program's second writes `run.2.jsonl`.
    ///
    /// # Errors
    /// As for [`Simulation::run`]. With no summary to say so, a run that is cut short is an error too:
    /// [`ErrorKind::Interrupted`].
    pub fn simulate<P: Process>(&self, simulation: Simulation<'_, P>) -> Result<Outcome<P>, Error> {
        let (outcome, recorded) = self.simulate_and_record(simulation)?;
        if outcome.ending.is_cut_short() {
            return Err(ErrorKind::Interrupted { time: outcome.time }.into());
        }
        recorded.map(|()| outcome)
    }

    fn prepare_run<P>(&self, plan: &mut Plan<'_, P>, first_rank: usize) {
        let (flags, settings) = (&self.flags, &mut plan.settings);
        flags.apply(settings);
        if flags.no_digest {
            settings.digest = DigestWish::Never;
        }
        // The limit is for the program, however many simulations it runs.
        let left = flags.wall_time.map(|limit| limit.saturating_sub(self.started.elapsed()));
        settings.wall_time = left.or(settings.wall_time);
        settings.arguments.clone_from(&self.arguments);
        let run = self.runs.fetch_add(1, Ordering::Relaxed) + 1;

        let own = |flag: &Option<PathBuf>| Some(sweep::file_name(flag.as_ref()?, run, first_rank));
        settings.profile = own(&flags.profile).or(settings.profile.take());
        settings.stats = own(&flags.stats).or(settings.stats.take());
        settings.checkpoint = own(&flags.checkpoint);
        settings.keeps_late_events = settings.checkpoint.is_some();
        plan.destination = own(&flags.output_file).map(Destination::File).or(plan.destination.take());
        plan.resume = own(&flags.resume);
        // One command line serves for a job's first start and its later ones, and a sweep may not have got this far.
        let both = plan.resume.as_ref().zip(settings.checkpoint.as_ref());
        let may_start =
            run > 1 || both.is_some_and(|(resume, checkpoint)| files::is_same(resume, checkpoint));
        if let Some(path) =
            plan.resume.take_if(|path| may_start && path.try_exists().is_ok_and(|exists| !exists))
            && launcher::place().0 == first_rank
        {
            let _ = writeln!(
                io::stderr(),
                "note: there is no {} yet, so the run starts at time 0",
                path.display()
            );
        }
    }

    fn simulate_and_record<P: Process>(
        &self,
        mut simulation: Simulation<'_, P>,
    ) -> Result<Recorded<P>, Error> {
        let peers = simulation.peers()?;
        // All ranks of a run name its files alike: after the launcher's number for the first of them.
        let first_rank = peers.exchange(Topic::Files, launcher::place().0)?[0];
        self.seeds.note(simulation.plan.settings.seed, self.flags.seed, first_rank);
        self.prepare_run(&mut simulation.plan, first_rank);
        let end = simulation.plan.settings.end.as_f64();
        let bar = Mutex::new(Bar::new(end));
        // Bound again, so that it may borrow the bar.
        let mut simulation = simulation;
        if simulation.plan.destination.is_none() {
            let sink: Box<dyn Write + Send> =
                if self.flags.json { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
            let stream = if self.flags.json { 2 } else { 1 };
            simulation.plan.destination =
                Some(Destination::Sink(Box::new(BesideBar(sink, &bar)), Some(stream)));
        }
        if let Some(interval) = self.flags.report_interval {
            simulation.plan.observer = Some(Box::new(progress::lines(end, interval)));
        } else if io::stderr().is_terminal() {
            simulation.plan.observer = Some(Box::new(|gvt, events| lock(&bar).update(gvt, events)));
        }
        simulation.open()?.finish_and_record()
    }
}

/// Ends the program after `--help` or a bad flag.
fn exit(error: &clap::Error) -> ! {
    if launcher::place().1 != Some(1) && error.use_stderr() {
        Cli::refuse(error.to_string().trim_start_matches("error: ").trim_end());
    } else if launcher::place().1 != Some(1) {
        // Ranks that were given other flags must not be left waiting.
        ranks::give_up(None);
    }
    if ranks::is_first() { error.exit() } else { std::process::exit(0) }
}

fn fail(peers: &Peers, error: &Error) -> ExitCode {
    match error.kind() {
        // The reader has seen all that it wants, as with `| head`.
        ErrorKind::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::FAILURE,
        ErrorKind::Interrupted { .. } => {
            complain(peers, error);
            ExitCode::from(INTERRUPTED)
        }
        _ => complain(peers, error),
    }
}

fn complain(peers: &Peers, error: impl Display) -> ExitCode {
    ranks::say_once(peers, &error.to_string());
    ExitCode::FAILURE
}

impl<P: Process> Simulation<'_, P> {
    /// Runs as a program: takes the [standard flags](crate::cli), shows progress, and prints a summary or
    /// an error. Return the result from `main`.
    pub fn main(self) -> ExitCode {
        Cli::parse_command(Command::new("model")).0.run(self, |_, _| Ok(()))
    }
}
