//! Recording a run in files: its profile, and its statistics over time.
//!
//! Each partition has a [`Probe`], unless nothing is recorded. Whenever it reports to GVT, the [`Recorder`]
//! collects what that has gathered, and on other ranks passes it on to the recorder of rank 0.

mod culprits;
mod profile;
mod samples;

use crate::engine::base::{Error, ErrorKind, Key, Statistics, files};
use crate::engine::config::Settings;
use crate::engine::model::{Probe, Reading};
use profile::Profiler;
use samples::Sampler;

/// It records nothing until it is opened.
#[derive(Default)]
pub(crate) struct Recorder {
    profiler: Option<Profiler>,
    pub sampler: Option<Sampler>,
}

impl Recorder {
    /// Makes sure that the files can be written, if this is rank 0. The settings must be valid.
    pub fn open(&mut self, settings: &Settings, rank: usize, model: &str) -> Result<(), ErrorKind> {
        let refuse = |problem| ErrorKind::InvalidSetting(format!("cannot write {problem}"));
        if let Some(path) = settings.profile.as_deref().filter(|_| rank == 0) {
            files::check(path).map_err(|error| refuse(format!("the profile to {error}")))?;
        }
        if let Some(path) = &settings.stats {
            let mut sampler = Sampler::new(settings, rank);
            if rank == 0 {
                let started = sampler.start(path, settings, model);
                started.map_err(|error| refuse(format!("the statistics to {error}")))?;
            }
            self.sampler = Some(sampler);
        }
        self.profiler = settings.profile.is_some().then(|| Profiler::new(settings));
        Ok(())
    }

    /// Collects the traces below `limit`, the reading and the offences of a partition.
    #[inline(never)]
    pub fn collect(&mut self, partition: usize, probe: &mut Probe, reading: Reading, limit: Key) {
        if let Some(profiler) = &mut self.profiler {
            profiler.waiting.extend(probe.take_traces(limit));
        }
        if let Some(sampler) = &mut self.sampler {
            sampler.note(partition, reading);
            probe.offences.drain(..).for_each(|offence| sampler.culprits.note(offence));
        }
    }

    /// Adds the events that have been handed over, and lie below `limit`, to the profile. No earlier one may
    /// be missing. Other ranks than 0 have passed theirs on by then.
    pub fn commit(&mut self, limit: Key) {
        if let Some(profiler) = &mut self.profiler {
            profiler.commit(limit);
        }
    }

    /// The processes that have caused most rollbacks, as far as this rank knows.
    pub fn culprits(&self) -> Vec<u32> {
        self.sampler.as_ref().map_or(Vec::new(), Sampler::worst)
    }

    /// Says what they are, for the last sample.
    pub fn name_culprits(&mut self, kinds: Vec<(u32, String)>) {
        if let Some(sampler) = &mut self.sampler {
            sampler.kinds.extend(kinds);
        }
    }

    /// What a rank has gathered for rank 0, if anything.
    pub fn pack(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let has_traces = self.profiler.as_ref().is_some_and(|profiler| !profiler.waiting.is_empty());
        let sampler = self.sampler.as_mut().filter(|sampler| sampler.is_requested);
        if has_traces || sampler.is_some() {
            if let Some(profiler) = &mut self.profiler {
                profiler.pack(&mut bytes);
            }
            if let Some(sampler) = sampler {
                sampler.pack(&mut bytes);
            }
        }
        bytes
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) {
        if let Some(profiler) = self.profiler.as_mut().filter(|_| !bytes.is_empty()) {
            profiler.unpack(&mut bytes);
        }
        if let Some(sampler) = self.sampler.as_mut().filter(|_| !bytes.is_empty()) {
            sampler.unpack(&mut bytes);
        }
    }

    /// Completes the files of a run that has got to `time`, on rank 0. Only a run that ended or was interrupted
    /// leaves a profile.
    pub fn close(
        &mut self,
        settings: &Settings,
        statistics: &Statistics,
        time: f64,
        is_cut_short: bool,
        error: Option<&Error>,
    ) -> Result<(), ErrorKind> {
        let sampled = self
            .sampler
            .take()
            .map_or(Ok(()), |sampler| sampler.finish(statistics, time, is_cut_short, error));

        let profiled = match (self.profiler.take(), &settings.profile) {
            (Some(profiler), Some(path)) if error.is_none() => {
                files::replace(path, |file| profiler.write(settings, time, file)).map_err(files::naming(path))
            }
            _ => Ok(()),
        };
        profiled.and(sampled).map_err(ErrorKind::Output)
    }
}
