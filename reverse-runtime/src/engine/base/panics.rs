//! Catching a model's panics without printing them.
//!
//! Only the panic hook learns where a panic happened, and there is one hook for the whole program. Ours
//! acts only on threads that are inside a simulation, and passes other panics to the hook before it. If the
//! program replaces it, it is put on top again.

use crate::engine::base::{ErrorKind, Mutex, lock, overrun};
use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, LazyLock};

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work` with this thread's panics silenced, and catches any that escapes it.
pub(crate) fn quietly<T>(work: impl FnOnce() -> T) -> Result<T, ErrorKind> {
    // A program that aborts on panic has only the hook to say why.
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        install_hook();
    }
    let was_quiet = QUIET.replace(true);
    let result = overrun::apart(|| catch(work)).map_err(describe);
    QUIET.set(was_quiet);
    result
}

fn install_hook() {
    static INSTALLING: Mutex<()> = Mutex::new(());
    // The hook holds a clone, which a hook that replaces it drops and one that calls it keeps.
    static TOKEN: LazyLock<Arc<()>> = LazyLock::new(Arc::default);
    let _alone = lock(&INSTALLING);
    if Arc::strong_count(&TOKEN) == 1 {
        let (token, previous) = (TOKEN.clone(), panic::take_hook());
        panic::set_hook(Box::new(move |info| {
            let _ = &token;
            if !QUIET.get() {
                return previous(info);
            }
            LOCATION.set(info.location().map(ToString::to_string));
        }));
    }
}

pub(crate) type Panic = Box<dyn Any + Send>;

/// Catches a panic, within [`quietly`]. It costs nothing when there is none.
#[inline(always)]
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    panic::catch_unwind(AssertUnwindSafe(work))
}

/// Describes the panic that this thread has just caught.
#[cold]
pub(crate) fn describe(panic: Panic) -> ErrorKind {
    let panic = match panic.downcast::<ErrorKind>() {
        Ok(shortage) => return *shortage,
        Err(panic) => panic,
    };
    let mut message = match panic.downcast::<String>() {
        Ok(message) => *message,
        Err(panic) => panic.downcast_ref::<&str>().unwrap_or(&"a value that is not text").to_string(),
    };
    if overrun::has_abandoned() && ["PoisonError", "poisoned"].iter().any(|word| message.contains(word)) {
        message += "; the likely cause is a speculative event that was abandoned within this lock or initialiser, \
                    so fill it before the run, or take #[reversible] off the functions that run within it";
    }
    ErrorKind::Panic { message, location: LOCATION.take().unwrap_or_else(|| "an unknown place".to_owned()) }
}
