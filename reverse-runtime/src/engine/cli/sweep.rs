//! Keeping apart the runs of a program that has several: their files, and their seeds.

use crate::engine::ranks::launcher;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Once, OnceLock};

/// Notices that `--seed` makes runs alike which the program has given different seeds.
#[derive(Debug)]
pub(super) struct Seeds {
    first: OnceLock<u64>,
    warned: Once,
}

impl Seeds {
    pub fn new() -> Self {
        Self { first: OnceLock::new(), warned: Once::new() }
    }

    /// `rank` is as for [`file_name`]. A run of other ranks cannot be compared, so any seed of its own counts.
    pub fn note(&self, own: u64, flag: Option<u64>, rank: usize) {
        let differs = *self.first.get_or_init(|| own) != own || rank > 0 && own != 0;
        if let Some(flag) = flag.filter(|_| differs && launcher::place().0 == rank) {
            self.warned.call_once(|| {
                let _ = writeln!(
                    io::stderr(),
                    "warning: --seed {flag} overrides the seed that this program gives each run, such as {own}, so \
                     all of them draw the same numbers; leave it out for independent replications"
                );
            });
        }
    }
}

/// The name of one run's file. `run` counts from 1. `rank` is the launcher's number for the run's first
/// rank, which is above 0 only if that runs a model alone, or with a communicator of its own.
pub(super) fn file_name(path: &Path, run: usize, rank: usize) -> PathBuf {
    let tags = [(rank > 0).then(|| format!("rank{rank}")), (run > 1).then(|| run.to_string())];
    let is_device = path.exists() && !path.is_file();
    if is_device || tags.iter().all(Option::is_none) {
        return path.to_owned();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    for part in tags.iter().flatten().map(AsRef::as_ref).chain(path.extension()) {
        name.extend([".".as_ref(), part]);
    }
    path.with_file_name(name)
}
