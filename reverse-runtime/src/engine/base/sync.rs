//! The primitives of the concurrent protocols, in one place so that the model checker can swap them.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
pub(crate) use std::sync::{Mutex, MutexGuard};

/// Locks even if poisoned: a panic is already ending the run, and the other threads must get out.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Keeps a value on cache lines of its own.
#[repr(align(128))]
pub(crate) struct Padded<T>(pub T);
