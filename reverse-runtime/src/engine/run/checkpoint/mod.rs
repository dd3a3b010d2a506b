//! Saving a paused run, and going on from the file with any mode, threads and ranks.
//!
//! A checkpoint knows nothing of partitions. It lists processes, pending events and timers, each labelled with its
//! process. The ranks take turns at sending theirs to rank 0, which writes one file. To resume, every rank reads
//! that file and keeps what is its own.

mod file;
mod restore;
mod save;

use super::Run;
use crate::engine::base::{Error, ErrorKind, RecordKind, files, fingerprint, panics, read_value};
use crate::engine::model::{Global, Process};
use crate::engine::ranks::Topic;
use save::Saver;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::{Any, type_name};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// The proof that a model can be saved. It is a trait, since a `Simulation` has no bound on `P`.
pub(crate) trait Persistence<P>: Send + Sync {
    fn save(&self, run: &mut Run<'_, P>, path: &Path) -> Result<(), Error>
    where
        P: Process;

    fn restore(&self, run: &mut Run<'_, P>, path: &Path) -> Result<(), Error>
    where
        P: Process;

    fn fingerprint(&self, state: &P) -> Option<u64>;
}

/// Stands for the bounds of serde that a model has been seen to meet.
pub(crate) struct BySerde;

impl<P> Persistence<P> for BySerde
where
    P: Process<Event: Serialize + DeserializeOwned> + Serialize + DeserializeOwned,
{
    fn save(&self, run: &mut Run<'_, P>, path: &Path) -> Result<(), Error> {
        run.save(path)
    }

    fn restore(&self, run: &mut Run<'_, P>, path: &Path) -> Result<(), Error> {
        run.restore(path)
    }

    fn fingerprint(&self, state: &P) -> Option<u64> {
        fingerprint(state).ok()
    }
}

/// How one type of global data is saved and read.
pub(crate) struct GlobalCodec {
    name: &'static str,
    save: fn(&Global, u64, &mut Saver<'_>) -> io::Result<()>,
    read: fn(&[u8]) -> Result<Global, String>,
    fingerprint: fn(&Global) -> Option<u64>,
}

impl GlobalCodec {
    pub fn of<T: Any + Send + Sync + Serialize + DeserializeOwned>() -> Self {
        Self {
            name: type_name::<T>(),
            save: |data, label, saver| {
                let data: &T = data.downcast_ref().expect("each global has the codec of its type");
                saver.put((RecordKind::Global, label), &(), data).map(drop)
            },
            read: |bytes| Ok(Arc::new(read_value::<T>(bytes)?)),
            fingerprint: |data| fingerprint::<T>(data.downcast_ref()?).ok(),
        }
    }
}

impl<P: Process> Run<'_, P> {
    /// Makes sure, before the first event, that the checkpoints of the command line can be written and read.
    pub(super) fn prepare_checkpoints(&mut self, resumes: bool) -> Result<(), Error> {
        if !resumes && self.settings.checkpoint.is_none() {
            return Ok(());
        }
        let Some(persistence) = &self.persistence else {
            let problem = "this model has no checkpoints; derive `Serialize` and `Deserialize` for its processes and \
                           events, and call `.checkpointable()` on the simulation";
            return Err(ErrorKind::InvalidSetting(problem.to_owned()).into());
        };
        let mut checked = Ok(());
        if self.peers.rank == 0 && self.settings.owns_program {
            // States and global data come from the file, so flags that give them other values would be lost in silence.
            let samples = self.settings.processes.checked_sub(1).map_or(Vec::new(), |last| vec![0, last]);
            let sample = |process| persistence.fingerprint(&(self.build)(process));
            let globals = self.globals.iter().zip(&self.global_codecs);
            let of_globals = globals.filter_map(|(data, codec)| (codec.fingerprint)(data));
            let all = samples.into_iter().filter_map(sample).chain(of_globals);
            // A model that cannot be built gets its error when it starts.
            let sum = panics::catch(|| all.fold(0, u64::wrapping_add));
            self.origin = sum.ok();
            if let Some(path) = &self.settings.checkpoint {
                let refuse =
                    |problem| ErrorKind::Checkpoint(format!("cannot write the checkpoint {problem}")).into();
                checked = files::check(path).map_err(refuse);
            }
        }
        self.peers.agree(Topic::Saving, checked).map(drop)
    }

    /// Saves the run to the file of `--checkpoint`. Returns whether there is one.
    pub(super) fn save_as_asked(&mut self) -> Result<bool, Error> {
        let (Some(persistence), Some(path)) = (self.persistence.clone(), self.settings.checkpoint.clone())
        else {
            return Ok(false);
        };
        let saved = persistence.save(self, &path);
        self.coordinator.triggers.note_checkpoint(self.standing.next);
        saved.map(|()| true)
    }

    /// Saves the run on the way. A full disk should not cost the run as well, so that is only a warning.
    pub(super) fn save_in_passing(&mut self) {
        if let Err(error) = self.save_as_asked()
            && self.peers.rank == 0
        {
            let _ = writeln!(io::stderr(), "warning: {error}; the run goes on, and the file is as it was");
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Context, Process, Simulation, Tape};

    #[derive(Debug, serde::Serialize, serde::Deserialize)]
    struct Idle;

    impl Process for Idle {
        type Event = ();

        fn handle(&mut self, _: &(), _: &mut Context<()>) {}
        fn handle_forward(&mut self, _: &(), _: &mut Context<()>, _: &mut Tape) {}
        fn handle_reverse(&mut self, _: &(), _: &mut Tape) {}
    }

    #[test]
    fn the_command_line_does_not_resume_with_other_global_data() {
        let path = std::env::temp_dir().join(format!("other-global-{}.checkpoint", std::process::id()));
        let model = |price: u64| {
            let mut simulation = Simulation::new(1, |_| Idle).global(price).checkpointable();
            let settings = &mut simulation.plan.settings;
            (settings.owns_program, settings.checkpoint) = (true, Some(path.clone()));
            simulation
        };
        model(1).run().unwrap();
        let (same, other) = (model(1).resume(&path), model(2).resume(&path));
        std::fs::remove_file(&path).unwrap();
        assert!(same.is_ok() && other.unwrap_err().to_string().contains("other parameters"));
    }
}
