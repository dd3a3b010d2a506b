//! The ranks of a run, and what they tell each other before and after it.
//!
//! Every exchange names its topic. So a rank that leaves early, or that does something else than the others,
//! meets them in their next exchange, and all get one error where they would have waited for ever.

use super::network::Network;
use crate::engine::base::{Error, ErrorKind, Mutex, MutexGuard, encoding, lock};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;

#[derive(Clone, Copy)]
pub(crate) enum Topic {
    Leaving,
    Settings,
    Advancing,
    Pausing,
    Saving,
    Resuming,
    Ending,
    Recording,
    Results,
    #[cfg(feature = "cli")]
    Report,
    #[cfg(feature = "cli")]
    Files,
}

/// One rank's connection to all ranks of a run.
pub(crate) struct Peers {
    pub(crate) rank: usize,
    pub(crate) ranks: usize,
    /// `None` for a run on one rank.
    line: Option<Mutex<Line>>,
}

pub(super) struct Line {
    pub network: Box<dyn Network>,
    /// Why the ranks have parted, after which they exchange nothing more.
    parted: Option<String>,
}

impl Peers {
    pub(super) fn new(rank: usize, ranks: usize, network: Box<dyn Network>) -> Self {
        Self { rank, ranks, line: Some(Mutex::new(Line { network, parted: None })) }
    }

    pub(crate) fn alone() -> Self {
        Self { rank: 0, ranks: 1, line: None }
    }

    pub(super) fn line(&self) -> Option<MutexGuard<'_, Line>> {
        self.line.as_ref().map(lock)
    }

    /// Gives every rank the value of every rank.
    pub(crate) fn exchange<T: Serialize + DeserializeOwned>(
        &self,
        topic: Topic,
        value: T,
    ) -> Result<Vec<T>, Error> {
        let Some(line) = &self.line else { return Ok(vec![value]) };
        let mut bytes = vec![topic as u8];
        if let Err(problem) = encoding::encode(&value, &mut bytes) {
            return Err(self.leave(&format!("a result cannot be serialised: {problem}")));
        }
        let all = lock(line).meet(&bytes).map_err(ErrorKind::Ranks)?;
        let unreadable = |problem| ErrorKind::Ranks(format!("a result cannot be deserialised: {problem}"));
        all.into_iter().map(|bytes| Ok(encoding::decode(&bytes[1..]).map_err(unreadable)?)).collect()
    }

    /// Gives every rank the value of every rank, or else the error of the earliest event. An error that no event
    /// caused comes first.
    pub(crate) fn agree<T: Serialize + DeserializeOwned>(
        &self,
        topic: Topic,
        own: Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut all = self.exchange(topic, own)?;
        let errors = all.extract_if(.., |result| result.is_err()).filter_map(Result::err);
        errors.min_by_key(Error::key).map_or_else(|| all.into_iter().collect(), Err)
    }

    /// The results of all ranks' processes in process order, given those of this rank with their numbers.
    pub(crate) fn gather<T: Serialize + DeserializeOwned>(
        &self,
        own: Vec<(usize, T)>,
    ) -> Result<Vec<T>, Error> {
        let mut all = Vec::from_iter(self.exchange(Topic::Results, own)?.into_iter().flatten());
        all.sort_by_key(|(process, _)| *process);
        Ok(all.into_iter().map(|(_, result)| result).collect())
    }

    /// Parts from the other ranks. Returns the error that all of them get.
    pub(crate) fn leave(&self, reason: &str) -> Error {
        let farewell = [&[Topic::Leaving as u8], reason.as_bytes()].concat();
        let parting = self.line().and_then(|mut line| line.meet(&farewell).err());
        ErrorKind::Ranks(parting.unwrap_or_else(|| reason.to_owned())).into()
    }

    /// Leaves, unless a run is under way or was cut short. Returns whether it did.
    pub(super) fn leave_at_exit(&self) -> bool {
        let is_between_runs = self.line.as_ref().is_none_or(|line| line.try_lock().is_ok());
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
                "ranks 0 and {rank} are out of step: all must make the same calls, such as run, until and gather"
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
