//! What a rank does once in each round of GVT: output, progress, the memory limit, and asking for a pause.

use super::fallback::Fallback;
use super::memory::MemoryWatch;
use super::output::Output;
use super::stop::{Standstill, Triggers};
use crate::engine::base::{Error, Key, Statistics, put_bytes, take_bytes};
use crate::engine::config::{Mode, Settings};
use crate::engine::exchange::{Decision, Notice, Report, Request};
use crate::engine::model::Process;
use crate::engine::partition::Partition;
use crate::engine::ranks::Parcel;
use crate::engine::recording::Recorder;
use rng_reversible::Clcg4;
use std::mem;
use std::time::{Duration, Instant};

/// Gets GVT and the number of committed events.
pub(crate) type Observer<'a> = Box<dyn FnMut(f64, u64) + Send + 'a>;

pub(super) struct Coordinator<'a> {
    settings: Settings,
    rank: usize,
    pub output: Output<'a>,
    pub recorder: Recorder,
    observer: Option<Observer<'a>>,
    /// The times, the counts of this rank that no partition keeps, and those of partitions that are gone.
    pub statistics: Statistics,

    /// Where the threads are to pause.
    pub limit: Key,
    /// The results of the last round.
    pub gvt: Key,
    pub decision: Decision,
    /// The earliest failure, which ends the run when GVT reaches it.
    pub failure: Option<Error>,

    pub triggers: Triggers,
    standstill: Standstill,
    /// Whether a pause has been asked for, and the partitions are only being brought to one time for it.
    pub is_levelling: bool,

    /// Whether events are being handled speculatively.
    pub is_speculating: bool,
    memory: MemoryWatch,
    fallback: Option<Fallback>,
    /// Decides in place of `fallback` in a disturbed run.
    random_switches: Option<Clcg4>,

    created: Instant,
    /// How long the run has been going, without set-up and pauses, and when that was last brought up to date.
    running: Duration,
    ticked: Option<Instant>,
}

impl<'a> Coordinator<'a> {
    pub fn new(settings: &Settings, rank: usize, output: Output<'a>, observer: Option<Observer<'a>>) -> Self {
        let is_speculating = settings.mode() == Mode::Optimistic;
        let may_switch =
            is_speculating && settings.threads() > 1 && settings.sequential_fallback && settings.ranks == 1;
        Self {
            settings: settings.clone(),
            rank,
            output,
            recorder: Recorder::default(),
            observer: observer.filter(|_| rank == 0),
            statistics: Statistics::default(),
            limit: Key::MIN,
            gvt: Key::MIN,
            decision: Decision::GoOn,
            failure: None,
            triggers: Triggers::new(settings),
            standstill: Standstill::default(),
            is_levelling: false,
            is_speculating,
            memory: MemoryWatch::new(),
            fallback: may_switch.then(Fallback::new),
            random_switches: settings.disturbance.map(|seed| Clcg4::seeded(seed, u32::MAX.into())),
            created: Instant::now(),
            running: Duration::ZERO,
            ticked: None,
        }
    }

    /// Leaves the time since the last round out of the run's time.
    pub fn end_pause(&mut self) {
        self.ticked = self.ticked.map(|_| Instant::now());
    }

    pub fn note_failure(&mut self, failure: Error) {
        if self.failure.as_ref().is_none_or(|first| failure.key() < first.key()) {
            self.failure = Some(failure);
        }
    }

    /// Notes a failure that ends the run wherever GVT is.
    pub fn give_up(&mut self, failure: Error) {
        self.note_failure(failure);
        self.decision = Decision::Fail;
    }

    /// The key at which the run must end. A failure that no event caused ends it at once.
    pub fn failure_key(&self) -> Key {
        self.failure.as_ref().map_or(Key::MAX, |failure| failure.key().unwrap_or(Key::MIN))
    }

    /// Collects a partition's failure, and what its events below `limit` have written and recorded.
    pub fn collect<P: Process>(&mut self, partition: &mut Partition<P>, limit: Key) {
        partition.take_output(limit, &mut self.output.waiting);
        let here = partition.layout().here;
        if let Some((probe, reading)) = partition.probe() {
            self.recorder.collect(here, probe, reading, limit);
        }
        if let Some(failure) = partition.failure.take() {
            self.note_failure(failure);
        }
    }

    /// What this rank brings to a round, given the sum of its partitions' reports.
    #[inline]
    pub fn sum_up(&mut self, sum: &Report) -> (Report, Parcel) {
        let now = Instant::now();
        match self.ticked.replace(now) {
            Some(before) => self.running += now - before,
            None => self.statistics.setup_seconds = (now - self.created).as_secs_f64(),
        }
        let request = if sum.least < self.limit { self.request(sum, now) } else { Request::None };
        let wants_sample =
            self.recorder.sampler.as_ref().is_some_and(|sampler| sampler.is_due() && !sampler.is_requested);
        let (limit, failure, wants_sample) = (self.limit, self.failure_key(), wants_sample.into());
        let committed = self.statistics.committed_events + sum.committed;
        (Report { limit, failure, request, committed, wants_sample, ..*sum }, self.pack())
    }

    fn request(&mut self, sum: &Report, now: Instant) -> Request {
        let must_switch = self.memory.check(&self.settings, sum.bytes as usize, self.is_speculating, now);
        let must_switch = must_switch.unwrap_or_else(|shortage| {
            self.note_failure(shortage.into());
            false
        });
        let request = self.triggers.request(now, self.gvt);
        // While time stands still the partitions will never be level, yet it must be possible to end the run.
        let is_heard = !self.is_levelling || self.standstill.is_on && request > Request::Checkpoint;
        if request != Request::None && is_heard {
            return request;
        }
        let switch = match (&mut self.fallback, &mut self.random_switches) {
            (None, _) => false,
            // A switch needs room for a second copy of the processes.
            (Some(fallback), _) if !self.memory.has_room_for(sum.bytes as usize) => {
                fallback.restart();
                false
            }
            (_, Some(rng)) => rng.uniform() < if self.is_speculating { 0.01 } else { 0.3 },
            (Some(fallback), None) => {
                let progress = self.settings.clock.time_of(sum.least).as_f64() / self.settings.end.as_f64();
                fallback.should_switch(self.is_speculating, self.running, sum, progress)
            }
        };
        if switch || must_switch { Request::Switch } else { Request::None }
    }

    /// Closes a round of all ranks, and returns what the partitions need if they go on. What goes wrong here,
    /// the ranks learn in the next.
    #[inline]
    pub fn conclude(&mut self, total: &Report, parcels: Vec<Parcel>) -> Option<Notice> {
        self.decision = total.decide();
        if !parcels.is_empty() {
            self.unpack(parcels);
        }
        if total.is_halt() {
            return None;
        }
        self.gvt = total.gvt();
        self.standstill.watch(self.gvt, total.committed, self.settings.clock, self.rank);
        let time = self.settings.clock.time_of(self.gvt).as_f64();
        self.statistics.run_seconds = self.running.as_secs_f64();
        self.statistics.gvt_rounds += 1;
        if let Some(observer) = &mut self.observer {
            observer(time, total.committed);
        }
        if let Some(sampler) = &mut self.recorder.sampler {
            sampler.note_round(time, self.statistics.run_seconds);
            if mem::replace(&mut sampler.is_requested, total.wants_sample > 0) {
                sampler.sample();
            }
        }
        if self.settings.is_recorded() || !self.output.waiting.is_empty() {
            self.release(Key::MAX);
        }
        let notice = Notice { gvt: self.gvt, limit: total.limit(), is_short_of_memory: self.memory.is_short };
        (self.decision == Decision::GoOn).then_some(notice)
    }

    /// Records the events below `limit` that have been collected, and writes the output up to it.
    pub fn release(&mut self, limit: Key) {
        self.recorder.commit(limit);
        self.output.waiting.retain(|(key, _)| *key <= limit);
        self.output.release().unwrap_or_else(|error| self.note_failure(error));
    }

    /// What has been collected, if it has to go to rank 0.
    #[inline]
    pub fn pack(&mut self) -> Parcel {
        let mut parcel = Parcel::new();
        if self.rank > 0 {
            let records = self.recorder.pack();
            if !(records.is_empty() && self.output.waiting.is_empty()) {
                put_bytes(&records, &mut parcel);
                self.output.pack(&mut parcel);
            }
        }
        parcel
    }

    pub fn unpack(&mut self, parcels: Vec<Parcel>) {
        for parcel in parcels {
            let mut bytes = &parcel[..];
            self.recorder.unpack(take_bytes(&mut bytes));
            self.output.unpack(bytes);
        }
    }
}
