//! What a run returns.

mod digest;

pub use digest::Digest;

use crate::engine::base::{Error, Statistics};
use crate::engine::config::Mode;
use crate::engine::ranks::{Peers, Topic};
use rng_reversible::Clcg4;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;
use std::sync::Arc;

/// The result of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<P> {
    /// The final state of each process, in process order.
    ///
    /// On several ranks these are this rank's only. [`gather`](Self::gather) and [`reduce`](Self::reduce)
    /// reach all.
    pub states: Vec<P>,
    /// Why the run ended.
    pub ending: Ending,
    /// When it ended. If no events were left, that is the time of the last.
    pub time: f64,
    /// That time exactly, under [integer time](crate::Simulation::integer_time).
    pub ticks: Option<u64>,
    /// What it took to get there.
    pub statistics: Statistics,
    /// The mode that ran.
    pub mode: Mode,
    /// The number of threads that it had, on each rank.
    pub threads: usize,
    /// This program's number among the ranks, from 0. Let only rank 0 print and write files.
    pub rank: usize,
    /// The number of ranks, which is 1 without MPI.
    pub ranks: usize,
    /// All streams of all processes, in order.
    pub(crate) streams: Vec<Clcg4>,
    pub(crate) share: Option<Share>,
}

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// It reached the [end time](crate::Simulation::end), with events still to come.
    EndTime,
    /// No events were left.
    NoEvents,
    /// A handler called [`stop`](crate::Context::stop).
    Stopped,
    /// A signal [interrupted](crate::Simulation::interruptible) it.
    Interrupted,
    /// It used up its [wall time](crate::Simulation::wall_time).
    WallTime,
}

impl Ending {
    /// Whether something outside the model ended the run, so that another run would end at another time.
    pub fn is_cut_short(self) -> bool {
        matches!(self, Self::Interrupted | Self::WallTime)
    }
}

/// The name in the JSON summary.
impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::EndTime => "end-time",
            Self::NoEvents => "no-events",
            Self::Stopped => "stop",
            Self::Interrupted => "interrupt",
            Self::WallTime => "wall-time",
        })
    }
}

/// Which part of a run on several ranks an outcome is.
#[derive(Debug)]
pub(crate) struct Share {
    pub peers: Arc<Peers>,
    /// The number of the process behind each state.
    pub processes: Vec<u32>,
    pub total: usize,
    /// `None` if it was not wanted, or took too long.
    pub digest: Option<Digest>,
}

impl<P> Outcome<P> {
    /// The number of processes in the model, on all ranks.
    pub fn processes(&self) -> usize {
        self.share.as_ref().map_or(self.states.len(), |share| share.total)
    }

    /// Each of [`states`](Self::states), after the number of its process.
    pub fn numbered_states(&self) -> impl Iterator<Item = (usize, &P)> {
        let number =
            |index: usize| self.share.as_ref().map_or(index, |share| share.processes[index] as usize);
        self.states.iter().enumerate().map(move |(index, state)| (number(index), state))
    }

    /// `result(state)` for every process of the model, in process order, wherever it ran.
    ///
    /// On several ranks, all must call it, and all get the whole list.
    ///
    /// # Errors
    /// On several ranks only: if a result cannot be serialised, or another rank does not make this call.
    pub fn gather<T>(&self, mut result: impl FnMut(&P) -> T) -> Result<Vec<T>, Error>
    where
        T: Serialize + DeserializeOwned,
    {
        let Some(share) = &self.share else { return Ok(self.states.iter().map(result).collect()) };
        share.peers.gather(self.numbered_states().map(|(process, state)| (process, result(state))).collect())
    }

    /// Combines `result(state)` of every process of the model into one value, or `None` if there is no process.
    ///
    /// On several ranks, all must call it, and all get the value. Each sends only one, so this suits large
    /// models. The order of combining depends on the placement, which a sum of floats shows in its last digits.
    ///
    /// # Errors
    /// As for [`gather`](Self::gather).
    pub fn reduce<T>(
        &self,
        result: impl FnMut(&P) -> T,
        mut combine: impl FnMut(T, T) -> T,
    ) -> Result<Option<T>, Error>
    where
        T: Serialize + DeserializeOwned,
    {
        let own = self.states.iter().map(result).reduce(&mut combine);
        let Some(share) = &self.share else { return Ok(own) };
        Ok(share.peers.exchange(Topic::Reducing, own)?.into_iter().flatten().reduce(combine))
    }
}
