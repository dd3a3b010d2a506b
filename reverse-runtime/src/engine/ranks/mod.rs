//! The ranks of a run: the programs that share it, each with some of the partitions. Most runs have one.

mod funnel;
mod gateway;
pub(crate) mod handshake;
pub(crate) mod launcher;
mod link;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod network;
mod peers;
mod simulated;
mod streams;
mod wire;

pub(crate) use peers::{Peers, Topic};
pub use simulated::on_simulated_ranks;

use crate::engine::base::{Error, Statistics};
use crate::engine::config::Settings;
use crate::engine::exchange::{Report, Transport};
use gateway::Gateway;
use link::Link;
use wire::Codec;

/// What a rank sends to rank 0 with its report: output, and what it has recorded. It is empty on rank 0.
pub(crate) type Parcel = Vec<u8>;

/// A rank's own side of the rounds of GVT.
pub(crate) trait Rounds {
    /// What this rank brings to the open round, once all its partitions have reported.
    fn sum_up(&self) -> Option<(Report, Parcel)>;

    /// Ends the round with the sum of all ranks' reports. Returns whether the run goes on.
    fn conclude(&self, total: &Report, parcels: Vec<Parcel>) -> bool;
}

/// What joins a rank to all ranks while their threads work.
pub(crate) trait Ranks<E>: Sync {
    /// Carries batches to any partition of the run.
    fn transport(&self) -> &dyn Transport<E>;

    /// Moves traffic and the round on, after a step. Returns whether the threads are to stop.
    fn take_turn(&self, rounds: &dyn Rounds, was_last_report: bool, is_busy: bool) -> bool;

    /// Once the threads have stopped: stops the other ranks too, if they do not know yet.
    fn halt(&self);

    /// After [`halt`](Self::halt): a last round, which leaves all mail where partitions can receive it.
    fn drain(&self, report: Report, parcel: Parcel) -> (Report, Vec<Parcel>);

    /// Adds the traffic between ranks to `counts`.
    ///
    /// # Errors
    /// If an event has been lost on the way.
    fn close(&self, counts: &mut Statistics) -> Result<(), Error>;
}

/// The only rank of a run.
struct OneRank<'r, E>(&'r dyn Transport<E>);

impl<E> Ranks<E> for OneRank<'_, E> {
    fn transport(&self) -> &dyn Transport<E> {
        self.0
    }

    fn take_turn(&self, rounds: &dyn Rounds, was_last_report: bool, _: bool) -> bool {
        was_last_report && rounds.sum_up().is_some_and(|(total, _)| !rounds.conclude(&total, Vec::new()))
    }

    fn halt(&self) {}

    fn drain(&self, report: Report, _: Parcel) -> (Report, Vec<Parcel>) {
        (report, Vec::new())
    }

    fn close(&self, _: &mut Statistics) -> Result<(), Error> {
        Ok(())
    }
}

/// How the ranks of a model are joined, for `partitions` on each that talk through `local`. Only a model that can
/// run on several pays for compiling that. It fails, without working, if the ranks have parted.
pub(crate) type Connector<E> =
    fn(&Peers, &Settings, &dyn Transport<E>, usize, &mut dyn FnMut(&dyn Ranks<E>)) -> Result<(), Error>;

/// The [`Connector`] of a run on one rank.
pub(crate) fn connect_one<E>(
    _: &Peers,
    _: &Settings,
    local: &dyn Transport<E>,
    _: usize,
    work: &mut dyn FnMut(&dyn Ranks<E>),
) -> Result<(), Error> {
    work(&OneRank(local));
    Ok(())
}

/// The [`Connector`] of a model whose events can travel.
pub(crate) fn connect_any<E: serde::Serialize + serde::de::DeserializeOwned + std::fmt::Debug>(
    peers: &Peers,
    settings: &Settings,
    local: &dyn Transport<E>,
    partitions: usize,
    work: &mut dyn FnMut(&dyn Ranks<E>),
) -> Result<(), Error> {
    peers.with_network(|network| match network {
        None => work(&OneRank(local)),
        Some(network) => work(&Link {
            rank: peers.rank,
            partitions,
            local,
            gateway: Gateway::new(network, partitions),
            codec: Codec::new(settings),
            counts: Default::default(),
        }),
    })
}
