//! The end of a run: the finish hooks, the outcome and the recorded files.

use super::Run;
use crate::engine::base::{Error, Key, Statistics, memory, panics};
use crate::engine::exchange::{Mailboxes, Report};
use crate::engine::model::Process;
use crate::engine::outcome::{Digest, Ending, Outcome, Share};
use crate::engine::partition::into_states;
use crate::engine::ranks::Topic;
use rng_reversible::Clcg4;
use std::mem;

/// An outcome, and whether the run's last checkpoint, profile and statistics could be written.
pub(crate) type Recorded<P> = (Outcome<P>, Result<(), Error>);

impl<P: Process> Run<'_, P> {
    /// Runs to the end.
    pub(crate) fn finish_and_record(mut self) -> Result<Recorded<P>, Error> {
        let mut saved = Ok(false);
        let outcome = self.guarded(|run| {
            run.advance(Key::MAX)?;
            saved = run.save_as_asked();
            if matches!(saved, Ok(true)) && run.ending().is_some_and(Ending::is_cut_short) {
                // What the finish hooks write belongs at the end of the run that is resumed.
                run.coordinator.output.mute();
            }
            run.coordinator.statistics = run.counts();
            run.name_culprits()?;
            run.conclude()
        })?;
        let closed = self.close_records(&outcome.statistics, self.last_time(), None);
        let closed = if self.settings.is_recorded() {
            self.peers.agree(Topic::Recording, closed).map(drop)
        } else {
            closed
        };
        Ok((outcome, saved.and(closed)))
    }

    /// The time that the finish hooks see.
    fn last_time(&self) -> u64 {
        let is_endless = self.ending() == Some(Ending::NoEvents) && self.settings.end() == Key::MAX;
        if is_endless { self.standing.latest } else { self.reached.time }
    }

    /// Asks all ranks what the processes are that have caused most rollbacks, as far as rank 0 knows.
    fn name_culprits(&mut self) -> Result<(), Error> {
        if self.settings.stats.is_some() {
            let recorder = &mut self.coordinator.recorder;
            let culprits = self.peers.exchange(Topic::Recording, recorder.culprits())?.swap_remove(0);
            let kind = |process| {
                Some((process, self.partitions.iter().find_map(|partition| partition.kind_of(process))?))
            };
            let own = Vec::from_iter(culprits.into_iter().filter_map(kind));
            recorder.name_culprits(self.peers.exchange(Topic::Recording, own)?.concat());
        }
        Ok(())
    }

    /// Runs the finish hooks, and gives every rank the digest and the statistics of the whole run.
    fn conclude(&mut self) -> Result<Outcome<P>, Error> {
        let (total, rank, ranks) = (self.settings.processes, self.peers.rank, self.peers.ranks);
        let share = (ranks > 1).then(|| Share {
            peers: self.peers.clone(),
            processes: self.own_processes(),
            total,
            digest: None,
        });
        let ending = self.ending().expect("the run has gone as far as it can");
        let time = self.settings.clock.read(if ending == Ending::NoEvents {
            self.standing.latest
        } else {
            self.reached.time
        });
        let (time, ticks) = (time.as_f64(), time.as_ticks());
        let count = share.as_ref().map_or(total, |share| share.processes.len());
        let processes =
            (0..count).map(|index| share.as_ref().map_or(index as u32, |share| share.processes[index]));

        let streams = self.run_finish_hooks(processes.clone());
        let states = into_states(mem::take(&mut self.partitions), processes);
        let (mode, threads, statistics) =
            (self.settings.mode(), self.settings.threads(), Statistics::default());
        let mut outcome =
            Outcome { states, streams, ending, time, ticks, statistics, mode, threads, rank, ranks, share };
        let digest = match self.coordinator.failure.take() {
            Some(failure) => Err(failure),
            None if ranks == 1 => Ok(None),
            None => {
                let (wish, seconds) = (self.settings.digest, self.coordinator.statistics.run_seconds);
                panics::catch(|| outcome.hash_states(wish, seconds, self.settings.is_interruptible))
                    .map_err(|panic| panics::describe(panic).into())
            }
        };
        let own = digest.map(|digest| (digest, self.coordinator.statistics.clone()));
        let all = self.peers.agree(Topic::Ending, own)?;
        outcome.statistics = all[0].1.clone();
        all[1..].iter().for_each(|(_, counts)| outcome.statistics.add(counts));
        outcome.statistics.gvt_rounds = all[0].1.gvt_rounds;
        if let Some(share) = &mut outcome.share {
            share.digest = Digest::of_parts(all.iter().map(|&(part, _)| part));
        }
        Ok(outcome)
    }

    /// Runs the hooks of this rank's processes up to the first that fails, and returns their streams.
    fn run_finish_hooks(&mut self, processes: impl ExactSizeIterator<Item = u32>) -> Vec<Clcg4> {
        let time = self.last_time();
        let (partitions, coordinator) = (&mut self.partitions, &mut self.coordinator);
        for partition in &mut *partitions {
            partition.drop_pending();
            partition.set_globals(&self.globals);
        }
        let first = partitions[0].layout().clone();
        let mut streams = Vec::new();
        memory::reserve(&mut streams, processes.len() * self.settings.streams);
        for process in processes {
            let partition = &mut partitions[first.partition_of(process) - first.here];
            let finished = partition.finish(process, time, &mut streams);
            partition.take_output(Key::MAX, &mut coordinator.output.waiting);
            finished.unwrap_or_else(|failure| coordinator.note_failure(failure));
            // Several ranks must first put their output in order.
            if self.peers.ranks == 1 && coordinator.output.waiting.len() >= 1024 {
                coordinator.release(Key::MAX);
            }
            if coordinator.failure.is_some() {
                break;
            }
        }
        let joined = (self.connector)(&self.peers, &self.settings, &Mailboxes::new(0), 0, &mut |ranks| {
            let report = Report { failure: coordinator.failure_key(), ..Report::NOTHING };
            let (total, parcels) = ranks.drain(report, coordinator.pack());
            coordinator.unpack(parcels);
            coordinator.release(total.failure);
            ranks
                .close(&mut coordinator.statistics)
                .unwrap_or_else(|failure| coordinator.note_failure(failure));
        });
        joined.unwrap_or_else(|parted| coordinator.note_failure(parted));
        streams
    }

    /// Completes the recorded files of a run that has failed, as far as that can be done.
    pub(super) fn close_records_after(&mut self, error: &Error) {
        let _ = self.name_culprits();
        let time = Some(self.coordinator.gvt)
            .filter(|&gvt| gvt != Key::MAX)
            .map_or(self.standing.latest, |gvt| gvt.time);
        let _ = self.close_records(&self.counts(), time, Some(error));
    }

    fn close_records(
        &mut self,
        statistics: &Statistics,
        time: u64,
        error: Option<&Error>,
    ) -> Result<(), Error> {
        let (time, is_cut_short) =
            (self.settings.clock.read(time).as_f64(), self.ending().is_some_and(Ending::is_cut_short));
        if self.peers.rank == 0 {
            self.coordinator.recorder.close(&self.settings, statistics, time, is_cut_short, error)?;
        }
        Ok(())
    }
}
