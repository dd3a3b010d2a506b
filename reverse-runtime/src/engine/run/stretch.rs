//! A stretch of a run: from setting the threads to work to the next pause, on any number of ranks.

use super::Run;
use super::coordinator::Coordinator;
use super::threads::{Threads, Workforce};
use crate::engine::base::{Error, Key, Mutex, Padded, panics};
use crate::engine::config::Mode;
use crate::engine::exchange::{Decision, Gvt, Mailboxes, Report, Reporter, Request, Transport, disturb};
use crate::engine::model::Process;
use crate::engine::partition::{Partition, Standing, World};
use crate::engine::ranks::{Parcel, Ranks, Rounds, Topic};

impl<P: Process> Run<'_, P> {
    /// Handles events until all below `limit` are committed, or until some rank asks for a pause, and returns
    /// that request. It leaves the partitions *settled*: with nothing uncommitted, and no mail on its way.
    pub(super) fn stretch(&mut self, limit: Key) -> Result<Request, Error> {
        let (settings, partitions, coordinator) =
            (&self.settings, &mut self.partitions, &mut self.coordinator);
        let has_fallen_back = settings.mode() == Mode::Optimistic && !coordinator.is_speculating;
        let mode = if has_fallen_back { Mode::Sequential } else { settings.mode() };
        (coordinator.limit, coordinator.decision) = (limit, Decision::GoOn);
        let local: Box<dyn Transport<P::Event>> = match settings.disturbance {
            Some(seed) => Box::new(disturb::SlowTransport::new(partitions.len(), seed)),
            None => Box::new(Mailboxes::new(partitions.len())),
        };
        partitions.iter_mut().for_each(|partition| partition.set_globals(&self.globals));
        (self.connector)(&self.peers, settings, &*local, partitions.len(), &mut |ranks| {
            let world = World { settings, mode, build: &*self.build, transport: ranks.transport() };
            match work(&mut self.workforce, partitions, &world, coordinator, ranks) {
                Ok(handovers) => coordinator.statistics.handovers += handovers,
                Err(accident) => coordinator.give_up(accident),
            }
            ranks.halt();
            settle(partitions, coordinator, ranks);
        })?;

        // A partition may have gone a step beyond the last round, and failed there.
        let has_failed = coordinator.decision == Decision::Fail || coordinator.failure_key() == Key::MIN;
        let own = match coordinator.failure.take_if(|_| has_failed) {
            Some(failure) => Err(failure),
            None => Ok(partitions.iter_mut().map(Partition::standing).fold(Standing::EMPTY, Standing::merge)),
        };
        // Partitions that have been replaced have left their part in the standing.
        let earlier = Standing { next: Key::MAX, ..self.standing };
        self.standing = self.peers.agree(Topic::Pausing, own)?.into_iter().fold(earlier, Standing::merge);
        match self.coordinator.decision {
            Decision::Pause(Request::Switch) if self.standing.will_fail => self.stretch(limit),
            Decision::Pause(request) => Ok(request),
            _ => unreachable!("the threads stop for a pause or for some rank's error"),
        }
    }
}

/// Steps the partitions on their threads until a round ends with a pause or a failure. Returns the number of
/// hand-overs.
fn work<P: Process>(
    workforce: &mut Workforce,
    partitions: &mut [Partition<P>],
    world: &World<'_, P>,
    coordinator: &mut Coordinator<'_>,
    ranks: &dyn Ranks<P::Event>,
) -> Result<u64, Error> {
    let threads = Threads::new(workforce, partitions.len(), world.settings);
    let gvt = Gvt::new(partitions.len(), coordinator);
    let locks = Vec::from_iter(
        partitions.iter_mut().map(|partition| Padded(Mutex::new((partition, Reporter::new())))),
    );
    threads.run(workforce, &|index, working| {
        let Ok(mut held) = locks[index].0.try_lock() else { return false };
        let (partition, reporter) = &mut *held;
        let step = panics::catch(|| {
            gvt.refresh(reporter);
            let is_busy = partition.step(world, reporter, working);
            if is_busy && !partition.has_waited(world.settings.gvt_interval) || !gvt.is_due(reporter) {
                return (is_busy, false);
            }
            let report = partition.report(world.transport, working);
            (is_busy, gvt.report(reporter, &report, |coordinator, gvt| coordinator.collect(partition, gvt)))
        });
        let (is_busy, was_last_report) = match step {
            Ok(both) => both,
            Err(panic) => {
                // Not in a handler, so in an inverse or a destructor. Nothing can be trusted after that.
                threads.stop(Some(partition.blame(panics::describe(panic))));
                return true;
            }
        };
        drop(held);
        if ranks.take_turn(&gvt, was_last_report, is_busy) {
            threads.stop(None);
        }
        is_busy
    })
}

impl Rounds for Gvt<&mut Coordinator<'_>> {
    fn sum_up(&self) -> Option<(Report, Parcel)> {
        self.when_reported(|coordinator, sum| coordinator.sum_up(sum))
    }

    fn conclude(&self, total: &Report, parcels: Vec<Parcel>) -> bool {
        self.close(|coordinator| coordinator.conclude(total, parcels))
    }
}

/// Once the threads have stopped: undoes what lies beyond GVT, writes what lies below it, and delivers all mail.
/// After a failure it only writes.
fn settle<P: Process>(
    partitions: &mut [Partition<P>],
    coordinator: &mut Coordinator<'_>,
    ranks: &dyn Ranks<P::Event>,
) {
    let gvt = coordinator.gvt;
    for partition in &mut *partitions {
        if coordinator.decision != Decision::Fail
            && let Err(panic) = panics::catch(|| partition.settle(&gvt, ranks.transport()))
        {
            coordinator.give_up(partition.blame(panics::describe(panic)));
        }
        // What an event wrote before it failed may well explain the failure.
        let has_failed = coordinator.decision == Decision::Fail;
        coordinator.collect(partition, if has_failed { gvt.next() } else { gvt });
    }
    if let Some(sampler) = &mut coordinator.recorder.sampler {
        sampler.is_requested = true;
    }
    let (total, parcels) = ranks.drain(Report { least: gvt, ..Report::NOTHING }, coordinator.pack());
    if let Some(sampler) = &mut coordinator.recorder.sampler {
        sampler.is_requested = false;
    }
    coordinator.unpack(parcels);
    // A rank that had to halt may have missed the last GVT, and so have sent less than the others.
    coordinator.release(total.least);
    if coordinator.decision != Decision::Fail {
        let collect =
            || partitions.iter_mut().for_each(|partition| partition.collect_mail(ranks.transport()));
        panics::catch(collect).unwrap_or_else(|panic| coordinator.give_up(panics::describe(panic).into()));
    }
    ranks.close(&mut coordinator.statistics).unwrap_or_else(|breakdown| coordinator.give_up(breakdown));
}
