//! A run on several ranks. Each holds some of the partitions, and runs them with the same event loop.

mod courier;
mod double;
mod handshake;
pub(super) mod launcher;
mod link;
#[cfg(feature = "mpi")]
pub(super) mod mpi;
mod network;
mod peers;
mod streams;
pub(super) mod wire;

pub use double::on_simulated_ranks;
pub(super) use network::Summary;
pub(super) use peers::{Peers, Topic};
pub(super) use wire::Codec;

use super::gvt::Gvt;
use super::key::Key;
use super::outcome::Share;
use super::partition::{Partition, Shared, finish_apart};
use super::recording::{Recorder, kind_of};
use super::run::{kinds_of, local_transport, work};
use super::settings::Settings;
use super::supervisor::Supervisor;
use super::sync::{AtomicBool, AtomicU64};
use super::{Error, Outcome, Process, Statistics, panics};
use courier::Courier;
use link::Link;
use std::sync::Arc;

pub(super) fn run<P: Process>(
    peers: Arc<Peers>,
    codec: &Codec<P::Event>,
    settings: &Settings,
    build: &(dyn Fn(usize) -> P + Sync),
    supervisor: &mut Supervisor<'_>,
) -> Result<Outcome<P>, Error> {
    let model = std::any::type_name::<P>();
    let layouts = handshake::agree(&peers, settings, model)?;
    if settings.is_recorded() {
        peers.share_error(supervisor.recorder.open(settings, peers.rank, model).map_err(Error::from))?;
    }
    let mut partitions: Vec<_> = layouts.into_iter().map(|layout| Partition::new(settings, layout)).collect();
    let (rank, count, without, mode) = (peers.rank, partitions.len(), settings.without, settings.mode());

    // A panic from here on poisons the line, which tells the exit not to wait for the other ranks.
    let mut line = peers.line();
    let courier = Courier::new(&mut *line.network, rank, count, without);
    let local = local_transport(settings, count);
    let counts = Default::default();
    let link = Link { rank, partitions: count, local: &*local, courier: &courier, codec, without, counts };
    let gvt = Gvt::of_one_rank(count, &mut *supervisor);
    let shared = Shared { settings, mode, build, transport: &link, gvt, frugal: AtomicBool::new(false) };
    let handovers = work(&mut partitions, &shared, |is_busy| courier.take_turn(&shared.gvt, is_busy));
    let gvt = shared.gvt.value();
    match handovers {
        Ok(handovers) => supervisor.statistics.handovers = handovers,
        Err(accident) => supervisor.note_failure(accident),
    }
    courier.halt(supervisor);

    for partition in &mut partitions {
        partition.failure.take().into_iter().for_each(|failure| supervisor.note_failure(failure));
        if gvt == Key::MAX && supervisor.failure.is_none() {
            partition.settle(&gvt, &link);
        }
        partition.release_output(gvt.next(), supervisor);
        partition.release_records(gvt, &mut supervisor.recorder);
    }
    supervisor.recorder.sampler.iter_mut().for_each(|sampler| sampler.is_requested = true);
    supervisor.statistics.add_partitions(partitions.iter().map(|partition| &partition.counts));
    let latest = partitions.iter().map(|partition| partition.latest).max().unwrap_or(0);
    let failure = supervisor.failure_key();
    let total = courier.drain(supervisor, Summary { least: gvt, failure, latest, ..Summary::NOTHING });
    // A rank that had to halt may have missed the last GVT, and so have sent less than the others.
    supervisor.output.retain(|(key, _)| *key <= total.least);
    supervisor.recorder.commit(total.least);
    supervisor.release_output().unwrap_or_else(|error| supervisor.note_failure(error));

    let (mut processes, mut states, mut streams) = (Vec::new(), Vec::new(), Vec::new());
    if total.failure == Key::MAX {
        match finish_apart(std::mem::take(&mut partitions), total.latest, supervisor) {
            Ok(finished) => (processes, states, streams) = finished,
            Err(error) => supervisor.note_failure(error),
        }
        let failure = supervisor.failure_key();
        let total = courier.drain(supervisor, Summary { failure, ..Summary::NOTHING });
        supervisor.output.retain(|(key, _)| *key <= total.failure);
        supervisor.release_output().unwrap_or_else(|error| supervisor.note_failure(error));
    }
    let mut statistics = supervisor.statistics.clone();
    [statistics.rank_events, statistics.rank_anti_messages] = link.counts.map(AtomicU64::into_inner);
    drop(line);
    if settings.stats.is_some() {
        name_culprits(&peers, &mut supervisor.recorder, &|culprits| {
            // The processes are still in their partitions only if the run has failed.
            let mut kinds = kinds_of(culprits, &partitions);
            for &process in culprits {
                if let Ok(index) = processes.binary_search(&process) {
                    kinds.push((process, kind_of(&states[index])));
                }
            }
            kinds
        })?;
    }

    let share = Share { peers, processes, total: settings.processes, digest: None };
    let (threads, ranks, share) = (settings.threads(), settings.ranks, Some(share));
    conclude(
        Outcome { states, streams, statistics, mode, threads, rank, ranks, share },
        supervisor.failure.take(),
    )
}

type Kinds = Vec<(u32, String)>;

/// Asks all ranks what the processes are that rank 0 holds guilty of most rollbacks.
fn name_culprits(peers: &Peers, recorder: &mut Recorder, own: &dyn Fn(&[u32]) -> Kinds) -> Result<(), Error> {
    let culprits = peers.exchange(Topic::Recording, &recorder.culprits())?.swap_remove(0);
    recorder.name_culprits(peers.exchange(Topic::Recording, &own(&culprits))?.concat());
    Ok(())
}

/// Gives every rank the digest and the statistics of the whole run, or its first error.
fn conclude<P: Process>(mut outcome: Outcome<P>, mut failure: Option<Error>) -> Result<Outcome<P>, Error> {
    let digest = panics::catch(|| outcome.hash_states()).unwrap_or_else(|panic| {
        failure.get_or_insert(panics::describe(panic).into());
        0
    });
    let Some(share) = &mut outcome.share else { return Ok(outcome) };
    let Statistics { setup_seconds, run_seconds, .. } = outcome.statistics;
    let counts = outcome.statistics.sums().map(|count| *count);
    let own = (failure.as_ref().map(wire::pack_error), digest, counts, (setup_seconds, run_seconds));
    let mut all = share.peers.exchange(Topic::Ending, &own)?;

    let errors = all.iter_mut().enumerate().filter_map(|(rank, (error, ..))| Some((rank, error.take()?)));
    let first =
        errors.map(|(rank, error)| (rank, wire::unpack_error(error))).min_by_key(|(_, error)| error.key());
    if let Some((rank, error)) = first {
        return Err(failure.filter(|_| rank == outcome.rank).unwrap_or(error));
    }
    share.digest = Some(all.iter().map(|(_, digest, ..)| *digest).fold(0, u64::wrapping_add));
    for (index, sum) in outcome.statistics.sums().into_iter().enumerate() {
        *sum = all.iter().map(|(_, _, counts, _)| counts[index]).sum();
    }
    (outcome.statistics.setup_seconds, outcome.statistics.run_seconds) = all[0].3;
    Ok(outcome)
}
