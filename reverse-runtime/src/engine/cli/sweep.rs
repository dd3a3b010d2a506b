//! Keeping apart the files of a program that runs several simulations.

use std::path::{Path, PathBuf};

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
