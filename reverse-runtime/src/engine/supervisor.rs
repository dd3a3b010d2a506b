//! What happens once per GVT round: output, progress, the memory limit, and the decision to stop.

use super::cluster::Summary;
use super::error::{Error, ErrorKind};
use super::governor::Governor;
use super::key::Key;
use super::recording::Recorder;
use super::settings::{Mode, Settings};
use super::{Statistics, interrupt, system};
use rng_reversible::Clcg4;
use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

pub(super) type Sink<'a> = Box<dyn Write + Send + 'a>;
/// Gets GVT and the number of committed events.
pub(super) type Observer<'a> = Box<dyn FnMut(f64, u64) + Send + 'a>;

/// A rank cannot go on sequentially, so this many rounds with next to no speculation have to show that the
/// model itself does not fit.
const ROUNDS_OVER_LIMIT: u32 = 16;

/// The sum of what the partitions reported in one round.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub committed: u64,
    pub processed: u64,
    /// The time spent handling events.
    pub busy: Duration,
    pub bytes: usize,
    /// The threads at work.
    pub threads: usize,
    /// GVT as a share of the end time, which is 0 if there is none.
    pub progress: f64,
}

/// Why the threads stopped.
pub(super) enum Verdict {
    Finished,
    Failed(Error),
    /// Go on sequentially if in parallel, and in parallel if not.
    Switch,
}

pub(super) struct Supervisor<'a> {
    settings: &'a Settings,
    sink: BufWriter<Sink<'a>>,
    observer: Option<Observer<'a>>,
    /// Output that is committed, in no order.
    pub output: Vec<(Key, String)>,
    pub recorder: Recorder,
    pub tally: Tally,
    /// The earliest failure, which ends the run when GVT reaches it.
    pub failure: Option<Error>,
    pub verdict: Option<Verdict>,
    /// Whether events are being handled speculatively.
    pub speculating: bool,
    /// Whether memory is so short that speculation should be minimal.
    pub frugal: bool,
    governor: Option<Governor>,
    whims: Option<Clcg4>,
    pub statistics: Statistics,
    created: Instant,
    started: Option<Instant>,
    /// The program's memory, and when it was read.
    resident: (usize, Option<Instant>),
    /// On one of several ranks: the last GVT, and for how many rounds running memory has been over the limit.
    gvt: Key,
    rounds_over_limit: u32,
}

impl<'a> Supervisor<'a> {
    pub fn new(settings: &'a Settings, sink: Sink<'a>, observer: Option<Observer<'a>>) -> Self {
        let may_switch = settings.mode() == Mode::Optimistic
            && settings.threads() > 1
            && settings.sequential_fallback
            && settings.ranks == 1;
        Self {
            settings,
            sink: BufWriter::new(sink),
            observer,
            output: Vec::new(),
            recorder: Recorder::default(),
            tally: Tally::default(),
            failure: None,
            verdict: None,
            speculating: settings.mode() == Mode::Optimistic,
            frugal: false,
            governor: may_switch.then(Governor::new),
            whims: settings.disturbance.map(|seed| Clcg4::seeded(seed, u32::MAX.into())),
            statistics: Statistics::default(),
            created: Instant::now(),
            started: None,
            resident: (0, None),
            gvt: Key::MIN,
            rounds_over_limit: 0,
        }
    }

    pub fn note_failure(&mut self, failure: Error) {
        if self.failure.as_ref().is_none_or(|first| failure.key() < first.key()) {
            self.failure = Some(failure);
        }
    }

    /// Closes a round. Afterwards `verdict` says whether to stop.
    pub fn conclude(&mut self, gvt: Key) {
        let tally = Tally { progress: gvt.time() / self.settings.end, ..std::mem::take(&mut self.tally) };
        if self.verdict.is_some() {
            return;
        }
        let now = self.note_round(gvt, tally.committed);
        self.recorder
            .sampler
            .iter_mut()
            .filter(|sampler| sampler.is_due())
            .for_each(|sampler| sampler.sample());
        self.recorder.commit(Key::MAX);
        self.verdict = if let Err(error) = self.release_output() {
            Some(Verdict::Failed(error))
        } else if let Some(failure) = self.failure.take_if(|failure| failure.key() <= Some(gvt)) {
            Some(Verdict::Failed(failure))
        } else if gvt == Key::MAX {
            Some(Verdict::Finished)
        } else if let Some(interruption) = self.interruption(gvt) {
            Some(Verdict::Failed(interruption))
        } else {
            self.watch_memory(now, tally.bytes).or_else(|| self.govern(now, &tally))
        };
    }

    fn note_round(&mut self, gvt: Key, committed: u64) -> Instant {
        let now = Instant::now();
        let started = *self.started.get_or_insert(now);
        self.statistics.setup_seconds = (started - self.created).as_secs_f64();
        self.statistics.run_seconds = (now - started).as_secs_f64();
        self.statistics.gvt_rounds += 1;
        self.recorder
            .sampler
            .iter_mut()
            .for_each(|sampler| sampler.note_round(gvt, self.statistics.run_seconds));
        if let Some(observer) = &mut self.observer {
            observer(gvt.time().min(self.settings.end), self.statistics.committed_events + committed);
        }
        now
    }

    fn interruption(&self, gvt: Key) -> Option<Error> {
        let is_wanted = self.settings.owns_program && interrupt::is_requested();
        is_wanted.then(|| ErrorKind::Interrupted { time: gvt.time() }.into())
    }

    /// The key at which the run must end. A failure that no event caused ends it at once.
    pub fn failure_key(&self) -> Key {
        self.failure.as_ref().map_or(Key::MAX, |failure| failure.key().unwrap_or(Key::MIN))
    }

    /// What this rank brings to a round, once all its partitions have reported.
    pub fn sum_up_rank(&mut self, least: Key) -> Summary {
        let tally = std::mem::take(&mut self.tally);
        self.speculating &= self.rounds_over_limit < ROUNDS_OVER_LIMIT;
        match self.watch_memory(Instant::now(), tally.bytes) {
            Some(Verdict::Failed(error)) => self.note_failure(error),
            Some(_) => self.rounds_over_limit += 1,
            None => self.rounds_over_limit = 0,
        }
        self.interruption(self.gvt).into_iter().for_each(|interruption| self.note_failure(interruption));
        let wants_sample =
            self.recorder.sampler.as_ref().is_some_and(|sampler| sampler.is_due() && !sampler.is_requested);
        let (failure, wants_sample) = (self.failure_key(), wants_sample.into());
        Summary { least, failure, committed: tally.committed, wants_sample, ..Summary::NOTHING }
    }

    /// Closes a round of all ranks. What goes wrong here, they learn in the next.
    pub fn conclude_across_ranks(&mut self, total: &Summary) {
        self.gvt = total.least;
        self.note_round(total.least, total.committed);
        if let Some(sampler) = &mut self.recorder.sampler
            && std::mem::replace(&mut sampler.is_requested, total.wants_sample > 0)
        {
            sampler.sample();
        }
        self.recorder.commit(Key::MAX);
        self.release_output().unwrap_or_else(|error| self.note_failure(error));
    }

    /// The verdict, once all threads have stopped. Some may have gone a step beyond it.
    pub fn end_stretch(&mut self) -> Verdict {
        self.tally = Tally::default();
        match (self.verdict.take(), self.failure.take()) {
            // In an optimistic run an event fails only at GVT, so nothing can come before it.
            (Some(Verdict::Switch), Some(failure)) => Verdict::Failed(failure),
            (verdict, _) => verdict.unwrap_or(Verdict::Finished),
        }
    }

    fn watch_memory(&mut self, now: Instant, engine_bytes: usize) -> Option<Verdict> {
        let limit = self.settings.memory_limit?;
        if self.settings.owns_program
            && self.resident.1.is_none_or(|read| now - read > Duration::from_millis(2))
        {
            self.resident = (system::resident_memory().unwrap_or(0), Some(now));
        }
        let needed = engine_bytes.max(self.resident.0);
        self.frugal = needed > limit / 4 * 3;
        if needed <= limit {
            None
        } else if self.speculating {
            // Only a run with no speculation can show that the model itself does not fit.
            self.resident = (0, None);
            self.governor.iter_mut().for_each(Governor::restart);
            Some(Verdict::Switch)
        } else {
            Some(Verdict::Failed(ErrorKind::OutOfMemory { needed, limit: Some(limit) }.into()))
        }
    }

    fn govern(&mut self, now: Instant, tally: &Tally) -> Option<Verdict> {
        // A switch needs room for a second copy of the processes.
        let governor = self.governor.as_mut().filter(|_| !self.frugal)?;
        let switch = match &mut self.whims {
            Some(rng) => rng.uniform() < if self.speculating { 0.01 } else { 0.3 },
            None => governor.should_switch(self.speculating, now, tally),
        };
        switch.then_some(Verdict::Switch)
    }

    /// Writes out `output`, to which no earlier event can add any more.
    pub fn release_output(&mut self) -> Result<(), Error> {
        if self.output.is_empty() {
            return Ok(());
        }
        self.output.sort_by_key(|(key, _)| *key);
        let written = self.output.drain(..).try_for_each(|(_, text)| self.sink.write_all(text.as_bytes()));
        written.and_then(|()| self.sink.flush()).map_err(|error| ErrorKind::Output(error).into())
    }
}
