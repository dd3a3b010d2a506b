//! Why a run can fail.

use crate::engine::base::{Clock, Key, Time};
use serde::{Deserialize, Serialize};
use std::{fmt, io};

/// The reason that a run ended early, and the process and time if an event was at fault.
///
/// A model's mistake gives the same error in every mode: that of the first event to fail in a sequential run.
#[derive(Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    event: Option<(Key, Time)>,
}

/// What went wrong in an [`Error`].
#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model's code panicked.
    #[error("panicked at {location}: {message}")]
    #[non_exhaustive]
    Panic {
        /// The panic's message.
        message: String,
        /// Its file, line and column.
        location: String,
    },
    /// An event was sent with a negative or NaN delay.
    #[error("sent an event with delay {delay}, but a delay must be zero or more")]
    #[non_exhaustive]
    InvalidDelay {
        /// The delay.
        delay: f64,
    },
    /// An event was sent for a time that has passed, or that the model's clock cannot count.
    #[error("{0}")]
    InvalidTime(String),
    /// A process cancelled a timer that another has scheduled.
    #[error("cancelled a timer of process {owner}, but a process can only cancel its own")]
    #[non_exhaustive]
    ForeignTimer {
        /// The process that scheduled it.
        owner: usize,
    },
    /// An event was sent to a process that does not exist.
    #[error("sent an event to process {target}, but the last process is {}", processes.saturating_sub(1))]
    #[non_exhaustive]
    UnknownTarget {
        /// The process asked for.
        target: usize,
        /// How many there are.
        processes: usize,
    },
    /// Under a conservative protocol, an event went to another partition sooner than the model promised.
    #[error(
        "sent an event to process {target}, in another partition, with delay {delay}, which is below the \
         lookahead of {lookahead}; declare a smaller lookahead, or run optimistically"
    )]
    #[non_exhaustive]
    LookaheadBroken {
        /// The receiver.
        target: usize,
        /// The delay of the send.
        delay: f64,
        /// The declared lookahead.
        lookahead: f64,
    },
    /// A chain of 2³² events passed with no time between them.
    #[error("time has stood still for a chain of 2^32 events")]
    TimeStandsStill,
    /// The checking or the debug scheduler found an undo that is not exact, or a handler that does not repeat.
    #[error("{stage} {event} leaves `{field}` as {found}, but it should be {expected}")]
    #[non_exhaustive]
    Mismatch {
        /// What was being done, such as "undoing".
        #[serde(skip)]
        stage: &'static str,
        /// The event, in its debug form.
        event: String,
        /// The path to what differs, such as `state.queue[2].size`.
        field: String,
        /// The right value.
        expected: String,
        /// The wrong value.
        found: String,
    },
    /// The model does not fit in memory, even with no speculation.
    #[error("the model needs {} or more, {}", megabytes(*needed), match limit {
        Some(limit) => format!("but the memory limit is {}", megabytes(*limit)),
        None => "which is more than the machine, the cgroup or `ulimit` allows".to_owned(),
    })]
    #[non_exhaustive]
    OutOfMemory {
        /// The bytes needed when the run was stopped.
        needed: usize,
        /// The limit, if one was set.
        limit: Option<usize>,
    },
    /// A setting or an argument is out of range.
    #[error("{0}")]
    InvalidSetting(String),
    /// Output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[serde(with = "as_text")] io::Error),
    /// A thread could not be started.
    #[error("cannot start a thread: {0}")]
    Thread(#[serde(with = "as_text")] io::Error),
    /// A signal or the limit on wall time cut short a run of `Cli::simulate`. Other runs give an
    /// [outcome](crate::Outcome::ending) then.
    #[error("interrupted at time {time}; the output up to then is complete")]
    #[non_exhaustive]
    Interrupted {
        /// The simulated time that the run had reached.
        time: f64,
    },
    /// An event could not be turned into bytes for another rank, or back.
    #[error("{0}")]
    Serialization(String),
    /// A checkpoint could not be written, or is not one from which this simulation can go on.
    #[error("{0}")]
    Checkpoint(String),
    /// The ranks cannot work together: they differ, one has left, or the program cannot use MPI.
    #[error("{0}")]
    Ranks(String),
}

/// An error of the system reaches other ranks as its message, and whether it only means that the reader has left.
mod as_text {
    use super::{Deserialize, io};

    pub fn serialize<S: serde::Serializer>(error: &io::Error, serializer: S) -> Result<S::Ok, S::Error> {
        serde::Serialize::serialize(
            &(error.kind() == io::ErrorKind::BrokenPipe, error.to_string()),
            serializer,
        )
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<io::Error, D::Error> {
        let (is_broken_pipe, text) = <(bool, String)>::deserialize(deserializer)?;
        Ok(io::Error::new(
            if is_broken_pipe { io::ErrorKind::BrokenPipe } else { io::ErrorKind::Other },
            text,
        ))
    }
}

pub(crate) fn megabytes(bytes: usize) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

impl Error {
    pub(crate) fn at(event: Key, clock: Clock, kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, event: Some((event, clock.read(event.time))) }))
    }

    /// The event at fault, if any.
    pub(crate) fn key(&self) -> Option<Key> {
        self.0.event.map(|(key, _)| key)
    }

    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The process whose event or hook failed.
    pub fn process(&self) -> Option<usize> {
        self.key().map(|key| key.target as usize)
    }

    /// The simulated time of the failure.
    pub fn time(&self) -> Option<f64> {
        self.0.event.map(|(_, time)| time.as_f64())
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, event: None }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((key, time)) = self.0.event {
            write!(f, "process {} at time {time}: ", key.target)?;
        }
        self.0.kind.fmt(f)
    }
}

/// The same as `Display`, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
