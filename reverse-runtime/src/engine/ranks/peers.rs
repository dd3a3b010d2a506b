//! The ranks of a run, and what they tell each other before and after it.
//!
//! Every use of the network starts with a *meeting*, in which each rank names its run and a topic. So a rank that
//! leaves early, or that does something else than the others, meets them all the same, and all get one error where
//! they would have waited for ever or mixed two runs. After that the ranks have *parted*, and meet no more.

use super::network::Network;
use crate::engine::base::{
    AtomicBool, AtomicU64, Error, ErrorKind, Mutex, MutexGuard, Ordering, audit, encoding, lock,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;
use std::sync::{Arc, TryLockError};

/// What is said of a rank that has gone without a reason.
pub(super) const GONE: &str = "the program ended, while other ranks went on";
const CROWDED: &str = "two threads use the same ranks at once; start the runs one after the other, or give each \
                       its own `communicator`, or run them `alone`";
/// A message starts with its topic and the number of its run.
const HEADER: usize = 9;

#[derive(Clone, Copy)]
pub(crate) enum Topic {
    Leaving,
    Settings,
    Advancing,
    Working,
    Pausing,
    Saving,
    Resuming,
    Ending,
    Recording,
    Gathering,
    Reducing,
    Digest,
    #[cfg(feature = "cli")]
    Report,
    #[cfg(feature = "cli")]
    Files,
}

/// One rank's connection to all ranks of a run.
pub(crate) struct Peers {
    pub(crate) rank: usize,
    pub(crate) ranks: usize,
    /// Whether these are the launcher's ranks, which any thread of the program can reach.
    pub(super) is_world: bool,
    /// Counts the runs on these ranks from 1. It is 0 outside a run.
    run: u64,
    /// `None` for a run on one rank.
    connection: Option<Arc<Connection>>,
}

/// What all runs on the same ranks share.
struct Connection {
    line: Mutex<Line>,
    runs: AtomicU64,
    /// Whether two threads have wanted the line at once. Nothing says which of another rank's each would meet.
    is_crowded: AtomicBool,
}

struct Line {
    network: Box<dyn Network>,
    parting: Option<Parting>,
}

#[derive(Clone)]
struct Parting {
    reason: String,
    /// The rank that is to print it: the first that is still there.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    speaker: usize,
}

impl From<Parting> for Error {
    fn from(parting: Parting) -> Self {
        ErrorKind::Ranks(parting.reason).into()
    }
}

impl Peers {
    pub(super) fn new(rank: usize, ranks: usize, network: Box<dyn Network>) -> Self {
        let line = Mutex::new(Line { network, parting: None });
        let connection = Connection { line, runs: AtomicU64::new(0), is_crowded: AtomicBool::new(false) };
        Self { rank, ranks, connection: Some(Arc::new(connection)), ..Self::alone() }
    }

    pub(crate) fn alone() -> Self {
        Self { rank: 0, ranks: 1, is_world: false, run: 0, connection: None }
    }

    /// The same ranks, for a further run.
    pub(crate) fn for_new_run(&self) -> Arc<Self> {
        let connection = self.connection.clone();
        let run = connection.as_ref().map_or(0, |shared| shared.runs.fetch_add(1, Ordering::Relaxed) + 1);
        Arc::new(Self { run, connection, ..*self })
    }

    /// Whether several threads may work in a run.
    pub(super) fn allows_threads(&self) -> bool {
        self.connection.as_ref().is_none_or(|connection| connection.line().network.allows_threads())
    }

    /// Lends the network to `work`, once all ranks have come for it. On one rank there is none.
    pub(super) fn with_network<T>(
        &self,
        work: impl FnOnce(Option<&mut dyn Network>) -> T,
    ) -> Result<T, Error> {
        let Some(connection) = &self.connection else { return Ok(work(None)) };
        let line = &mut *connection.line();
        connection.meet(line, &self.header(Topic::Working))?;
        // After a panic in `work`, the other ranks are amid their traffic, and cannot be met.
        line.parting = Some(Parting { reason: "a panic has cut a run short".to_owned(), speaker: self.rank });
        line.network.set_busy(true);
        let result = work(Some(&mut *line.network));
        line.network.set_busy(false);
        line.parting = None;
        Ok(result)
    }

    fn header(&self, topic: Topic) -> Vec<u8> {
        [&[topic as u8][..], &self.run.to_le_bytes()].concat()
    }

    /// Gives every rank the value of every rank.
    pub(crate) fn exchange<T: Serialize + DeserializeOwned>(
        &self,
        topic: Topic,
        value: T,
    ) -> Result<Vec<T>, Error> {
        let Some(connection) = &self.connection else { return Ok(vec![value]) };
        let mut bytes = self.header(topic);
        let unreadable = |problem| format!("a result cannot be deserialised: {problem}");
        if let Err(problem) = encoding::encode(&value, &mut bytes) {
            return Err(self.leave(&format!("a result cannot be serialised: {problem}")));
        }
        // Only results are of the model's types.
        if let Topic::Gathering | Topic::Reducing = topic {
            audit::read_back_written(&value).map_err(|problem| self.leave(&unreadable(problem)))?;
        }
        let all = connection.meet(&mut connection.line(), &bytes)?;
        let read = |bytes: Vec<u8>| encoding::decode(&bytes[HEADER..]).map_err(unreadable);
        all.into_iter().map(|bytes| Ok(read(bytes).map_err(ErrorKind::Ranks)?)).collect()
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
        let mut all = Vec::from_iter(self.exchange(Topic::Gathering, own)?.into_iter().flatten());
        all.sort_by_key(|(process, _)| *process);
        Ok(all.into_iter().map(|(_, result)| result).collect())
    }

    /// Gives up what the ranks are at, and returns the error that all of them get. They part, unless all give up
    /// for the same reason.
    pub(crate) fn leave(&self, reason: &str) -> Error {
        self.part(reason).into()
    }

    /// Leaves because of `problem`, and returns what this rank is to print, so that each problem is printed once.
    #[cfg(feature = "cli")]
    pub(crate) fn announce(&self, problem: &str) -> Option<String> {
        let Parting { reason, speaker } = self.part(problem);
        if problem.contains(&reason) {
            (self.rank == speaker).then(|| problem.to_owned())
        } else if reason.contains(problem) {
            (self.rank == speaker).then_some(reason)
        } else {
            Some(format!("rank {}: {problem}", self.rank))
        }
    }

    fn part(&self, reason: &str) -> Parting {
        let met = self.connection.as_ref().map(|shared| shared.meet(&mut shared.line(), &farewell(reason)));
        met.and_then(Result::err).unwrap_or_else(|| Parting { reason: reason.to_owned(), speaker: 0 })
    }
}

fn farewell(reason: &str) -> Vec<u8> {
    [&[Topic::Leaving as u8], reason.as_bytes()].concat()
}

impl Connection {
    fn line(&self) -> MutexGuard<'_, Line> {
        if let Err(TryLockError::WouldBlock) = self.line.try_lock() {
            self.is_crowded.store(true, Ordering::Relaxed);
        }
        lock(&self.line)
    }

    fn meet(&self, line: &mut Line, message: &[u8]) -> Result<Vec<Vec<u8>>, Parting> {
        line.parting.clone().map_or(Ok(()), Err)?;
        let complaint = self.is_crowded.load(Ordering::Relaxed).then(|| farewell(CROWDED));
        let message = complaint.as_deref().unwrap_or(message);
        let parting = match line.network.all_gather(message) {
            Ok(all) if message[0] == Topic::Leaving as u8 && all.iter().all(|other| other == message) => {
                return Err(Parting { reason: String::from_utf8_lossy(&message[1..]).into(), speaker: 0 });
            }
            Ok(all) => match disagreement(&all) {
                Some(reason) => Parting { reason, speaker: 0 },
                None => return Ok(all),
            },
            Err(gone) => Parting {
                reason: format!("rank {}: {GONE}", gone[0]),
                speaker: gone.iter().zip(0..).take_while(|(gone, rank)| *gone == rank).count(),
            },
        };
        Err(line.parting.insert(parting).clone())
    }
}

/// Why ranks that have sent these messages cannot go on together.
fn disagreement(all: &[Vec<u8>]) -> Option<String> {
    if let Some(rank) = all.iter().position(|message| message[0] == Topic::Leaving as u8) {
        return Some(format!("rank {rank}: {}", String::from_utf8_lossy(&all[rank][1..])));
    }
    let rank = all.iter().position(|message| message[..HEADER] != all[0][..HEADER])?;
    Some(format!(
        "ranks 0 and {rank} are out of step: all must make the same calls, such as run, until and gather, on the \
         same runs and in one order"
    ))
}

impl fmt::Debug for Peers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank, self.ranks)
    }
}
