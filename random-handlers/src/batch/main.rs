//! Compiles and checks the handlers of any range of seeds, in batches.

mod compile;
mod libraries;
mod report;
mod run;

use clap::Parser;
use compile::Compiler;
use libraries::Libraries;
use random_handlers::generate::Handler;
use report::{Report, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::num::{NonZero, ParseIntError};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::sync::Mutex;
use std::{env, fs, io, thread};

/// A larger batch shares more code among its handlers, and needs more memory.
const LARGEST_BATCH: usize = 250;
/// From this many handlers on, optimising the attribute saves more time than it takes.
const MANY: usize = 1000;

/// Checks random handlers against their generated undo.
#[derive(Parser)]
struct Options {
    /// Seeds, each a number or a range such as 0..500.
    #[arg(required = true, value_parser = seed_range)]
    seeds: Vec<Range<u64>>,
    /// Write handlers that try to mislead the compiler. These may be refused, or get a warning.
    #[arg(long)]
    hostile: bool,
    /// Test the runtime and the compiler of this checkout.
    #[arg(long, value_name = "FOLDER", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/.."))]
    checkout: PathBuf,
    /// How many batches to compile at once. The default is one for each core.
    #[arg(long)]
    jobs: Option<NonZero<usize>>,
    /// Let arithmetic wrap.
    #[arg(long)]
    no_overflow_checks: bool,
    /// Run the handlers under valgrind.
    #[arg(long)]
    valgrind: bool,
    /// Only print the handlers.
    #[arg(long)]
    print: bool,
}

fn seed_range(text: &str) -> Result<Range<u64>, ParseIntError> {
    match text.split_once("..") {
        Some((first, end)) => Ok(first.parse()?..end.parse()?),
        None => text.parse().map(|seed: u64| seed..seed.saturating_add(1)),
    }
}

impl Options {
    fn handler(&self, seed: u64) -> Handler {
        if self.hostile { Handler::hostile(seed) } else { Handler::ordinary(seed) }
    }

    fn judge(&self, compiler: &Compiler, handlers: &[Handler]) -> io::Result<BTreeMap<u64, Verdict>> {
        let mut built = match (compiler.build(handlers)?, handlers) {
            (Ok(built), _) => built,
            (Err(failure), []) => return Err(io::Error::other(failure)),
            // If even an empty batch fails, no handler is to blame.
            (Err(failure), [only]) => {
                return self.judge(compiler, &[]).map(|_| [(only.seed, Verdict::Wrong(failure))].into());
            }
            (Err(_), _) => {
                let (first, second) = handlers.split_at(handlers.len() / 2);
                return Ok(self
                    .judge(compiler, first)?
                    .into_iter()
                    .chain(self.judge(compiler, second)?)
                    .collect());
            }
        };
        let mut verdicts = run::run(&compiler.program(), self.valgrind)?;
        for (seed, verdict) in &mut verdicts {
            if let Verdict::Exact { warning, .. } = verdict {
                *warning = built.warnings.remove(seed);
            }
        }
        verdicts.append(&mut built.left_out);
        Ok(verdicts)
    }

    /// Returns whether all is well.
    fn check(&self, seeds: &[u64], workshop: &Path) -> io::Result<bool> {
        let libraries = Libraries {
            checkout: self.checkout.clone(),
            overflow_checks: !self.no_overflow_checks,
            optimised_attribute: seeds.len() >= MANY,
        };
        let libraries = libraries.build(workshop)?;
        let jobs = self.jobs.map_or_else(thread::available_parallelism, Ok)?.get();
        let batch_count = seeds.len().div_ceil(LARGEST_BATCH).next_multiple_of(jobs).max(1);
        let batches = Mutex::new(seeds.chunks(seeds.len().div_ceil(batch_count).max(1)));
        let report = Mutex::new(Report::new(workshop.join(format!("found-{}", process::id()))));
        let work = |job: usize| -> io::Result<()> {
            let folder = workshop.join(format!("batch-{}-{job}", process::id()));
            let next_batch = || batches.lock().expect("no job panics").next();
            while let Some(batch) = next_batch() {
                fs::create_dir_all(&folder)?;
                let handlers: Vec<_> = batch.iter().map(|&seed| self.handler(seed)).collect();
                let verdicts = self.judge(&Compiler { folder: &folder, libraries: &libraries }, &handlers)?;
                let mut report = report.lock().expect("no job panics");
                handlers.iter().try_for_each(|handler| report.add(handler, &verdicts[&handler.seed]))?;
                eprintln!("so far: {}", report.totals());
                fs::remove_dir_all(&folder)?;
            }
            Ok(())
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|job| scope.spawn(move || work(job))).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("no job panics"))
        })?;
        Ok(report.into_inner().expect("no job panics").finish())
    }
}

fn main() -> ExitCode {
    let options = Options::parse();
    let seeds = Vec::from_iter(options.seeds.iter().cloned().flatten().collect::<BTreeSet<_>>());
    if options.print {
        seeds.into_iter().for_each(|seed| println!("{}", options.handler(seed).source));
        return ExitCode::SUCCESS;
    }
    match env::current_exe().and_then(|program| options.check(&seeds, &program.with_file_name("handlers"))) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
