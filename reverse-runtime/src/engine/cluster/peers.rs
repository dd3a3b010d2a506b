//! The ranks of a run, and what they tell each other before and after it.
//!
//! Every exchange names its topic. So a rank that leaves early, or that does something else than the others,
//! meets them in their next exchange, and all get one error where they would have waited for ever.

use super::network::Network;
use super::wire;
use crate::engine::sync::{Mutex, MutexGuard, lock};
use crate::engine::{Error, ErrorKind};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;

#[derive(Clone, Copy)]
pub(in crate::engine) enum Topic {
    Leaving,
    Settings,
    Ending,
    Recording,
    Results,
    #[cfg(feature = "cli")]
    Report,
}

/// One rank's connection to all ranks of a run.
pub(in crate::engine) struct Peers {
    pub(in crate::engine) rank: usize,
    pub(in crate::engine) ranks: usize,
    line: Mutex<Line>,
}

pub(super) struct Line {
    pub network: Box<dyn Network>,
    /// Why the ranks have parted, after which they exchange nothing more.
    parted: Option<String>,
}

impl Peers {
    pub(super) fn new(rank: usize, ranks: usize, network: Box<dyn Network>) -> Self {
        Self { rank, ranks, line: Mutex::new(Line { network, parted: None }) }
    }

    pub(super) fn line(&self) -> MutexGuard<'_, Line> {
        lock(&self.line)
    }

    /// Gives every rank the value of every rank.
    pub(in crate::engine) fn exchange<T: Serialize + DeserializeOwned>(
        &self,
        topic: Topic,
        value: &T,
    ) -> Result<Vec<T>, Error> {
        let mut bytes = vec![topic as u8];
        if let Err(problem) = wire::encode(value, &mut bytes) {
            return Err(self.leave(&format!("a result cannot be serialised: {problem}")));
        }
        let all = self.line().meet(&bytes).map_err(ErrorKind::Ranks)?;
        let unreadable = |problem| ErrorKind::Ranks(format!("a result cannot be deserialised: {problem}"));
        all.into_iter().map(|bytes| Ok(wire::decode(&bytes[1..]).map_err(unreadable)?)).collect()
    }

    /// Gives every rank the error of rank 0, which alone writes the recorded files.
    pub(in crate::engine) fn share_error(&self, result: Result<(), Error>) -> Result<(), Error> {
        let all = self.exchange(Topic::Recording, &result.as_ref().err().map(wire::pack_error))?;
        result.and(all.into_iter().flatten().next().map(wire::unpack_error).map_or(Ok(()), Err))
    }

    /// Parts from the other ranks. Returns the error that all of them get.
    pub(in crate::engine) fn leave(&self, reason: &str) -> Error {
        let farewell = [&[Topic::Leaving as u8], reason.as_bytes()].concat();
        ErrorKind::Ranks(self.line().meet(&farewell).err().unwrap_or_default()).into()
    }

    /// Leaves, unless a run is under way or was cut short. Returns whether it did.
    pub(super) fn leave_at_exit(&self) -> bool {
        let is_between_runs = self.line.try_lock().is_ok();
        if is_between_runs {
            self.leave("the program ended, while other ranks went on");
        }
        is_between_runs
    }
}

impl Line {
    fn meet(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, String> {
        self.parted.clone().map_or(Ok(()), Err)?;
        let all = self.network.all_gather(bytes);
        let reason = if let Some(rank) = all.iter().position(|bytes| bytes[0] == Topic::Leaving as u8) {
            let reason = String::from_utf8_lossy(&all[rank][1..]);
            if all.iter().all(|other| other == bytes) {
                reason.into()
            } else {
                format!("rank {rank}: {reason}")
            }
        } else if let Some(rank) = all.iter().position(|bytes| bytes[0] != all[0][0]) {
            format!(
                "ranks 0 and {rank} are out of step: all must make the same calls of run, gather and reduce"
            )
        } else {
            return Ok(all);
        };
        Err(self.parted.insert(reason).clone())
    }
}

impl fmt::Debug for Peers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank, self.ranks)
    }
}
