//! The flags that every model has.

use crate::engine::base::{Error, Time, memory};
use crate::engine::config::{DigestWish, Mode, Placement, Settings};
use clap::{Arg, Command};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// Flags of ROSS that mean nothing here, with the reason.
pub(super) const IGNORED: [(&str, &str); 5] = [
    ("extramem", "there is no event pool to size"),
    ("memory", "there is no event pool to size; see --memory-limit"),
    ("mult", "there is no event pool to size"),
    ("clock-rate", "times come from the system's clock"),
    ("run", "runs have no names"),
];

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Engine")]
#[group(skip)]
pub(super) struct Flags {
    /// How to schedule events: sequential (1), conservative (2), quanta, null-message, optimistic (3, 5),
    /// debug (4) or check (6) [default: sequential, or optimistic with several --threads or ranks]
    #[arg(long, value_name = "MODE")]
    synch: Option<Mode>,
    /// Threads of a parallel mode, on each rank [default: one for each core, or 1 on several ranks]
    #[arg(long, value_name = "N", value_parser = count)]
    pub threads: Option<usize>,
    /// Events at or after this time never run [default: the model's]
    #[arg(long, value_name = "TIME", value_parser = exact_time)]
    pub end: Option<Time>,
    /// The family of random streams; 0 gives those of ROSS
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// End the run after this much real time: 90s, 45m, 12h, 2d, or a number of seconds
    #[arg(long = "wall-time", id = "engine-wall-time", value_name = "DURATION", value_parser = duration)]
    pub wall_time: Option<Duration>,
    /// Put the senders of simultaneous events in a random order, in place of the lowest first
    #[arg(long = "fair-ties", id = "engine-fair-ties")]
    fair_ties: bool,
    /// Print the summary as one JSON object, and the model's output on standard error
    #[arg(long)]
    pub json: bool,
    /// Leave the digest out of the summary
    #[arg(long = "no-digest", id = "engine-no-digest")]
    pub no_digest: bool,
    /// The least delay between partitions, for the conservative modes [default: the model's]
    #[arg(long, value_name = "TIME", value_parser = time)]
    cons_lookahead: Option<f64>,
    /// How processes are dealt to partitions: linear, round-robin, or region-deal[:N] with N regions for each
    /// partition, 16 if left out [default: the model's]
    #[arg(long, value_name = "RULE", value_parser = rule, overrides_with = "engine-partition")]
    placement: Option<Placement>,
    /// Place processes by this file from `cargo reverse partition`; it also sets the default of --threads
    #[arg(long = "partition", id = "engine-partition", value_name = "FILE")]
    partition: Option<PathBuf>,
    /// Speculate less near this much memory, and fail beyond it: 500M, 2G, or a number of megabytes
    /// [default: what the machine, the cgroup and ulimit allow]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
    /// Print GVT each time that this fraction of the end time has passed, in place of the progress bar
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    pub report_interval: Option<f64>,
    /// Record loads, traffic and the critical path, for `cargo reverse partition` and `predict`
    #[arg(long = "profile", id = "engine-profile", value_name = "FILE")]
    pub profile: Option<PathBuf>,
    /// Sample the run's progress, for `cargo reverse report`
    #[arg(long = "stats", id = "engine-stats", value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Save the run to this file: at an interval, on SIGUSR2, and when it ends or is interrupted
    #[arg(long = "checkpoint", id = "engine-checkpoint", value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// The real time between two checkpoints [default: 10m]
    #[arg(long = "checkpoint-interval", id = "engine-checkpoint-interval", value_name = "DURATION")]
    #[arg(value_parser = duration, requires = "engine-checkpoint")]
    checkpoint_interval: Option<Duration>,
    /// Go on from this checkpoint, with any mode, threads and ranks
    #[arg(long = "resume", id = "engine-resume", value_name = "FILE")]
    pub resume: Option<PathBuf>,
    /// Write the model's output to this file, which --resume continues exactly
    #[arg(long = "output-file", id = "engine-output-file", value_name = "FILE")]
    pub output_file: Option<PathBuf>,
    /// Read more flags from a file, in which # starts a comment
    #[arg(long, value_name = "FILE")]
    args_file: Option<PathBuf>,

    /// Events handled between looks at the mail [default: adapts]
    #[arg(long, value_name = "N", value_parser = count, help_heading = TUNING)]
    batch: Option<usize>,
    /// Batches between reports to GVT [default: 1]
    #[arg(long, value_name = "N", value_parser = count, help_heading = TUNING)]
    gvt_interval: Option<usize>,
    /// Partitions for each thread [default: 1]
    #[arg(long, value_name = "N", value_parser = count, help_heading = TUNING)]
    nkp: Option<usize>,
    /// Never speculate further than this beyond GVT
    #[arg(long, value_name = "TIME", value_parser = time, help_heading = TUNING)]
    max_opt_lookahead: Option<f64>,
    /// Keep an optimistic run on its threads even while one thread would be faster
    #[arg(long, help_heading = TUNING)]
    no_fallback: bool,
}

const TUNING: &str = "Tuning (rarely needed)";

/// Regions for each partition, under `region-deal` with no number.
const REGIONS: usize = 16;

impl Flags {
    /// Adds these flags to a model's own.
    pub fn add_to(model: Command) -> Command {
        let has =
            |command: &Command, long: &str| command.get_arguments().any(|arg| arg.get_long() == Some(long));
        let mut command = model.args_override_self(true);
        for arg in <Self as clap::Args>::augment_args(Command::new("")).get_arguments() {
            let (mut arg, long) = (arg.clone(), arg.get_long().unwrap_or_default());
            let id = arg.get_id().to_string();
            // A flag that came after the first release must not break a model that has one of that name.
            let long = if id.starts_with("engine-") && has(&command, long) { &id } else { long };
            arg = arg.long(long.to_owned());
            assert!(
                !has(&command, long),
                "every model has the flag --{long}; give the model's own another name"
            );
            command = command.arg(arg.display_order(None));
        }
        for (long, _) in IGNORED {
            if !has(&command, long) {
                command = command.arg(Arg::new(ignored_id(long)).long(long).hide(true));
            }
        }
        command.mut_args(
            |arg| if arg.get_action().takes_values() { arg.allow_negative_numbers(true) } else { arg },
        )
    }

    /// Reads the file of `--partition`, once for all runs.
    pub fn read_placement(&mut self) -> Result<(), Error> {
        if let Some(path) = &self.partition {
            self.placement = Some(Placement::from_file(path)?);
        }
        Ok(())
    }

    /// People get a prompt summary, and programs a whole one.
    pub fn digest_wish(&self) -> DigestWish {
        match (self.no_digest, self.json) {
            (true, _) => DigestWish::Never,
            (_, true) => DigestWish::Always,
            _ => DigestWish::IfPrompt,
        }
    }

    /// Overrides the model's settings with the flags that were given.
    pub fn apply(&self, settings: &mut Settings) {
        settings.mode = self.synch.or(settings.mode);
        settings.threads = self.threads.or(settings.threads.filter(|_| self.partition.is_none()));
        settings.end = self.end.unwrap_or(settings.end);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.lookahead = self.cons_lookahead.unwrap_or(settings.lookahead);
        settings.memory_limit = self.memory_limit.or(settings.memory_limit);
        if self.memory_limit.is_some() {
            memory::ignore_machine();
        }
        settings.batch = self.batch.or(settings.batch);
        settings.gvt_interval = self.gvt_interval.unwrap_or(settings.gvt_interval);
        settings.partitions_per_thread = self.nkp.unwrap_or(settings.partitions_per_thread);
        settings.max_optimism = self.max_opt_lookahead.unwrap_or(settings.max_optimism);
        settings.sequential_fallback &= !self.no_fallback;
        settings.checkpoint_interval = self.checkpoint_interval.unwrap_or(settings.checkpoint_interval);
        settings.fair_ties |= self.fair_ties;
        (settings.owns_program, settings.is_interruptible) = (true, true);
        if let Some(placement) = &self.placement {
            settings.placement = placement.clone();
        }
    }
}

pub(super) fn ignored_id(long: &str) -> String {
    format!("ignored {long}")
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().map(NonZeroUsize::get).map_err(|_| "expected a whole number, at least 1")
}

fn rule(text: &str) -> Result<Placement, &'static str> {
    match text {
        "linear" => Some(Placement::linear()),
        "round-robin" => Some(Placement::round_robin()),
        "region-deal" => Some(Placement::region_deal(REGIONS)),
        _ => text.strip_prefix("region-deal:").and_then(|each| count(each).ok()).map(Placement::region_deal),
    }
    .ok_or("expected linear, round-robin, region-deal, or region-deal:N with N at least 1; for a file, use --partition")
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&time| time >= 0.0).ok_or("expected a number, zero or more")
}

/// A whole number keeps all its digits, for a model that counts ticks.
fn exact_time(text: &str) -> Result<Time, &'static str> {
    text.parse().map(Time::Ticks).or_else(|_| time(text).map(Time::Float))
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units =
        [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("", 1.0)];
    scaled(text, &units)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a duration such as 90s, 45m or 12h")
}

/// Reads a number and one of these units, each with its factor.
fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let (_, factor) = units.iter().find(|(unit, _)| unit.eq_ignore_ascii_case(&text[number.len()..]))?;
    Some(number.trim().parse::<f64>().ok()? * factor)
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&part| part > 0.0 && part <= 1.0).ok_or("expected a number above 0, up to 1")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let short = [("", 1e6), ("b", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9), ("t", 1e12)];
    let decimal = [("kb", 1e3), ("mb", 1e6), ("gb", 1e9), ("tb", 1e12)];
    let binary =
        [("kib", 1), ("mib", 2), ("gib", 3), ("tib", 4)].map(|(unit, power)| (unit, 1024_f64.powi(power)));
    scaled(text, &[&short[..], &decimal, &binary].concat())
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size such as 500M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::FromArgMatches;

    #[test]
    fn a_model_keeps_its_own_flag_of_a_later_name() {
        let model = Command::new("model").arg(Arg::new("profile").long("profile"));
        let args = ["model", "--profile=urban", "--engine-profile=run.profile", "--stats=run.jsonl"];
        let matches = Flags::add_to(model).try_get_matches_from(args).unwrap();
        let flags = Flags::from_arg_matches(&matches).unwrap();
        assert_eq!(matches.get_one::<String>("profile").unwrap(), "urban");
        assert_eq!((flags.profile, flags.stats), (Some("run.profile".into()), Some("run.jsonl".into())));
    }
}
