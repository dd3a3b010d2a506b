//! The modes, and the settings of a run.

use super::placement::Workers;
use crate::engine::base::{Clock, Error, ErrorKind, Key, Time};
use crate::engine::config::{Placement, Ties};
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

/// How events are scheduled. Every mode gives the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// One event after another, on the calling thread.
    Sequential,
    /// In parallel, within a window of one lookahead from the earliest event (YAWNS).
    Conservative,
    /// In parallel, within fixed quanta of one lookahead each (Nicol's QS).
    Quanta,
    /// In parallel, as far as the other partitions have promised to send nothing (Chandy, Misra and Bryant).
    NullMessage,
    /// In parallel and speculatively, undoing what turns out to be premature (Time Warp).
    Optimistic,
    /// On one thread: runs far ahead, undoes everything, compares the states, and then runs for good.
    Debug,
    /// On one thread: rolls back single events and many at once, holds them against their first run, and names
    /// the first event and field that differ.
    Check,
}

impl Mode {
    const NAMES: [(Self, &str); 7] = [
        (Self::Sequential, "sequential"),
        (Self::Conservative, "conservative"),
        (Self::Quanta, "quanta"),
        (Self::NullMessage, "null-message"),
        (Self::Optimistic, "optimistic"),
        (Self::Debug, "debug"),
        (Self::Check, "check"),
    ];

    pub(crate) fn is_conservative(self) -> bool {
        matches!(self, Self::Conservative | Self::Quanta | Self::NullMessage)
    }

    pub(crate) fn is_parallel(self) -> bool {
        self.is_conservative() || self == Self::Optimistic
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES.iter().find(|(mode, _)| mode == self).map_or("", |(_, name)| name))
    }
}

/// Reads a mode's name, or its number in ROSS.
impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "1" => Ok(Self::Sequential),
            "2" => Ok(Self::Conservative),
            "3" | "5" => Ok(Self::Optimistic),
            "4" => Ok(Self::Debug),
            "6" => Ok(Self::Check),
            _ => match Self::NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)) {
                Some(&(mode, _)) => Ok(mode),
                None => {
                    let names = Self::NAMES.map(|(_, name)| name).join(", ");
                    Err(ErrorKind::InvalidSetting(format!("the modes are 1 to 6, {names}")).into())
                }
            },
        }
    }
}

/// When the digest is computed for the summary, and on several ranks before they part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DigestWish {
    Always,
    IfPrompt,
    Never,
}

const MOST_PARTITIONS: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub processes: usize,
    pub clock: Clock,
    pub end: Time,
    pub fair_ties: bool,
    pub seed: u64,
    pub streams: usize,
    pub lookahead: f64,
    pub placement: Placement,
    pub mode: Option<Mode>,
    pub threads: Option<usize>,
    pub partitions_per_thread: usize,
    pub batch: Option<usize>,
    pub gvt_interval: usize,
    pub max_optimism: f64,
    pub sequential_fallback: bool,
    pub memory_limit: Option<usize>,
    pub profile: Option<PathBuf>,
    pub stats: Option<PathBuf>,
    pub wall_time: Option<Duration>,
    pub digest: DigestWish,
    /// Whether signals stop the run.
    pub is_interruptible: bool,
    /// Where the run saves itself, and how often.
    pub checkpoint: Option<PathBuf>,
    pub checkpoint_interval: Duration,
    /// Whether events beyond the end are kept, for a checkpoint from which a run may go further.
    pub keeps_late_events: bool,
    /// Whether the run is all that the program does, so that all of its memory counts towards the limit.
    pub owns_program: bool,
    /// The seed of the delays and stalls that tests inject.
    pub disturbance: Option<u64>,
    /// The ranks that share the run. Threads, partitions and memory are counted for one of them.
    pub ranks: usize,
    /// The command line, which all ranks must share.
    pub arguments: String,
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Settings {
    pub(crate) fn new(processes: usize) -> Self {
        Self {
            processes,
            clock: Clock::Float,
            end: Time::NEVER,
            fair_ties: false,
            seed: 0,
            streams: 1,
            lookahead: 0.0,
            placement: Placement::linear(),
            mode: None,
            threads: None,
            partitions_per_thread: 1,
            batch: None,
            gvt_interval: 1,
            max_optimism: f64::INFINITY,
            sequential_fallback: true,
            memory_limit: None,
            profile: None,
            stats: None,
            wall_time: None,
            digest: DigestWish::Always,
            is_interruptible: false,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(600),
            keeps_late_events: false,
            owns_program: false,
            disturbance: None,
            ranks: 1,
            arguments: String::new(),
        }
    }

    pub(crate) fn mode(&self) -> Mode {
        let is_spread = self.threads.or(self.placement.partitions()) > Some(1) || self.ranks > 1;
        self.mode.unwrap_or(if is_spread { Mode::Optimistic } else { Mode::Sequential })
    }

    pub(crate) fn threads(&self) -> usize {
        let default = || match self.placement.partitions() {
            Some(all) => (all / self.ranks / self.partitions_per_thread.max(1)).clamp(1, MOST_PARTITIONS),
            // Ranks may well share a machine, so they do not help themselves to its cores.
            None if self.ranks > 1 => 1,
            None => cores(),
        };
        if self.mode().is_parallel() { self.threads.unwrap_or_else(default) } else { 1 }
    }

    pub(crate) fn partitions(&self) -> usize {
        if self.mode().is_parallel() { self.threads().saturating_mul(self.partitions_per_thread) } else { 1 }
    }

    /// No event at or above this runs.
    pub(crate) fn end(&self) -> Key {
        self.clock.bound(self.end)
    }

    /// The lookahead, in the bits of the clock.
    pub(crate) fn lookahead(&self) -> u64 {
        self.clock.bits(Time::Float(self.lookahead))
    }

    pub(crate) fn ties(&self) -> Ties {
        if self.fair_ties { Ties::Fair { seed: self.seed } } else { Ties::BySender }
    }

    pub(crate) fn is_recorded(&self) -> bool {
        self.profile.is_some() || self.stats.is_some()
    }

    pub(crate) fn validate(&self) -> Result<(), ErrorKind> {
        let invalid = |problem: String| Err(ErrorKind::InvalidSetting(problem));
        let times = [
            ("end time", self.end.as_f64()),
            ("lookahead", self.lookahead),
            ("bound on optimism", self.max_optimism),
        ];
        if let Some((name, time)) = times.iter().find(|(_, time)| time.is_nan() || *time < 0.0) {
            return invalid(format!("the {name} must be zero or more, not {time}"));
        }
        let counts = [
            ("number of streams", self.streams),
            ("number of threads", self.threads.unwrap_or(1)),
            ("number of partitions per thread", self.partitions_per_thread),
            ("batch size", self.batch.unwrap_or(1)),
            ("GVT interval", self.gvt_interval),
        ];
        if let Some((name, _)) = counts.iter().find(|(_, count)| *count == 0) {
            return invalid(format!("the {name} must be at least 1"));
        }
        if self.ranks > 1 && !self.mode().is_parallel() {
            return invalid(format!("the {} mode runs on one rank, not on {}", self.mode(), self.ranks));
        }
        if u32::try_from(self.processes).is_err() {
            return invalid(format!("{} processes are too many: the most is {}", self.processes, u32::MAX));
        }
        let partitions_per_thread = if self.mode().is_parallel() { self.partitions_per_thread } else { 1 };
        let workers = Workers { ranks: self.ranks, threads: self.threads(), partitions_per_thread };
        self.placement
            .validate(self.processes, self.mode.is_none_or(Mode::is_parallel).then_some(workers))?;
        if self.partitions() > MOST_PARTITIONS {
            let partitions = self.partitions();
            return invalid(format!(
                "threads times partitions per thread is {partitions}, but the most is {MOST_PARTITIONS}"
            ));
        }
        Ok(())
    }
}
