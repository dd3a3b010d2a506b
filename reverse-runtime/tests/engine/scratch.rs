//! Files that tests write.

use std::fs;
use std::path::PathBuf;

/// An empty directory. Each test needs its own name.
pub fn directory(name: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("engine").join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

/// A file that no other test or rank uses.
pub fn own_file(name: &str) -> PathBuf {
    let owner = format!("{}-{:?}", std::process::id(), std::thread::current().id());
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{owner}"))
}

/// Reads a file and removes it.
pub fn consume(path: &PathBuf) -> String {
    let text = fs::read_to_string(path).unwrap();
    fs::remove_file(path).unwrap();
    text
}
