//! What every other part of the engine builds on.

pub(crate) mod ablation;
mod bytes;
mod error;
pub(crate) mod files;
pub(crate) mod interrupt;
mod key;
pub(crate) mod os;
pub(crate) mod panics;
mod statistics;
mod sync;
pub(crate) mod text;

pub(crate) use bytes::{put, put_bytes, put_key, take, take_bytes, take_key};
pub(crate) use error::megabytes;
pub use error::{Error, ErrorKind};
pub(crate) use key::{Envelope, Key};
pub use statistics::Statistics;
pub(crate) use sync::{AtomicBool, AtomicU64, Mutex, MutexGuard, Ordering, Padded, lock};
