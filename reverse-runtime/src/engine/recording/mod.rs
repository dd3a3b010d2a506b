//! Recording a run in files: its profile, and its statistics over time.
//!
//! Each partition has a [`Probe`], unless nothing is recorded. Whenever it reports to GVT, it hands what it has
//! gathered to the supervisor's [`Recorder`], which on other ranks passes it on to that of rank 0.

mod culprits;
mod file;
mod probe;
mod profile;
mod stats;
mod stopwatch;

pub(super) use culprits::{Offence, kind_of};
pub(super) use probe::{Probe, Reading};

use super::key::Key;
use super::settings::Settings;
use super::{Error, ErrorKind, Statistics};
use profile::Profiler;
use stats::Sampler;

/// It records nothing until it is opened.
#[derive(Default)]
pub(super) struct Recorder {
    profiler: Option<Profiler>,
    pub sampler: Option<Sampler>,
}

impl Recorder {
    /// Makes sure that the files can be written, if this is rank 0. The settings must be valid.
    pub fn open(&mut self, settings: &Settings, rank: usize, model: &str) -> Result<(), ErrorKind> {
        let refuse = |problem| ErrorKind::InvalidSetting(format!("cannot write {problem}"));
        if let Some(path) = settings.profile.as_deref().filter(|_| rank == 0) {
            if settings.stats.as_deref().is_some_and(|stats| file::is_same(stats, path)) {
                return Err(refuse(format!("both the profile and the statistics to {}", path.display())));
            }
            file::check(path).map_err(|error| refuse(format!("the profile to {error}")))?;
        }
        if let Some(path) = &settings.stats {
            let mut sampler = Sampler::new(settings, rank);
            if rank == 0 {
                let started = sampler.start(path, settings, model);
                started.map_err(|error| refuse(format!("the statistics to {error}")))?;
            }
            self.sampler = Some(sampler);
        }
        self.profiler = settings.profile.is_some().then(|| Profiler::new(settings.processes));
        Ok(())
    }

    /// Adds the events that have been handed over, and lie below `limit`, to the profile. No earlier one may
    /// be missing. Other ranks than 0 have passed theirs on by then.
    pub fn commit(&mut self, limit: Key) {
        self.profiler.iter_mut().for_each(|profiler| profiler.commit(limit));
    }

    /// The processes that have caused most rollbacks, as far as this rank knows.
    pub fn culprits(&self) -> Vec<u32> {
        self.sampler.as_ref().map_or(Vec::new(), Sampler::worst)
    }

    /// Says what they are, for the last sample.
    pub fn name_culprits(&mut self, kinds: Vec<(u32, String)>) {
        if let Some(sampler) = &mut self.sampler {
            sampler.kinds = kinds;
        }
    }

    /// What a rank has gathered for rank 0, if anything.
    pub fn pack(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let has_traces = self.profiler.as_ref().is_some_and(|profiler| !profiler.waiting.is_empty());
        let sampler = self.sampler.as_mut().filter(|sampler| sampler.is_requested);
        if has_traces || sampler.is_some() {
            self.profiler.iter_mut().for_each(|profiler| profiler.pack(&mut bytes));
            sampler.into_iter().for_each(|sampler| sampler.pack(&mut bytes));
        }
        bytes
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) {
        if !bytes.is_empty() {
            self.profiler.iter_mut().for_each(|profiler| profiler.unpack(&mut bytes));
        }
        if !bytes.is_empty() {
            self.sampler.iter_mut().for_each(|sampler| sampler.unpack(&mut bytes));
        }
    }

    /// Completes the files, on rank 0. Only a run that ended or was interrupted leaves a profile.
    pub fn close(
        &mut self,
        settings: &Settings,
        statistics: &Statistics,
        error: Option<&Error>,
    ) -> Result<(), ErrorKind> {
        let sampled = self.sampler.take().map_or(Ok(()), |sampler| sampler.finish(statistics, error));
        let is_usable = error.is_none_or(|error| matches!(error.kind(), ErrorKind::Interrupted { .. }));
        let profiled = match (self.profiler.take(), &settings.profile) {
            (Some(profiler), Some(path)) if is_usable => {
                file::replace(path, |file| profiler.write(settings, file))
            }
            _ => Ok(()),
        };
        profiled.and(sampled).map_err(ErrorKind::Output)
    }
}
