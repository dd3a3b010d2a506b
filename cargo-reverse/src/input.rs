//! Reading files, each kind up to a size far above that of a real one.

use reverse_runtime::__private::open_at_most;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

/// Rust source or a manifest.
pub fn source(path: &Path) -> io::Result<String> {
    io::read_to_string(open_at_most(path, 64)?)
}

/// What `--profile` wrote. The limit has room for as many channels as METIS can count.
pub fn profile(path: &Path) -> io::Result<impl BufRead + use<>> {
    open_at_most(path, 16_000).map(BufReader::new)
}

/// What `--stats` wrote.
pub fn statistics(path: &Path) -> io::Result<impl BufRead + use<>> {
    open_at_most(path, 1000).map(BufReader::new)
}
