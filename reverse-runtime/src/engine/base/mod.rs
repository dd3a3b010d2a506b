//! What every other part of the engine builds on.

pub(crate) mod ablation;
#[cfg(unix)]
pub(crate) mod aborts;
pub(crate) mod audit;
pub(crate) mod beacon;
mod bytes;
mod clock;
pub(crate) mod encoding;
mod error;
pub(crate) mod files;
mod fingerprint;
pub(crate) mod interrupt;
mod key;
pub(crate) mod memory;
pub(crate) mod os;
mod outline;
pub(crate) mod overrun;
pub(crate) mod panics;
mod records;
mod statistics;
mod sync;
pub(crate) mod text;

pub(crate) use bytes::{put, put_bytes, put_key, take, take_bytes, take_key};
pub(crate) use clock::{Clock, Time, When};
#[cfg(feature = "cli")]
pub(crate) use error::megabytes;
pub use error::{Error, ErrorKind};
pub(crate) use fingerprint::fingerprint;
pub(crate) use key::{Envelope, Key, Stop};
pub(crate) use records::{RecordKind, RecordWriter, bad_type, read_record, read_value};
pub use statistics::Statistics;
pub(crate) use sync::{AtomicBool, AtomicU64, Mutex, MutexGuard, Ordering, Padded, lock};
