//! Ctrl-C, the signals with which `mpirun` and batch systems pass it on, and the one that asks for a checkpoint.

#![allow(unsafe_code)]

use crate::engine::base::{AtomicBool, AtomicU64, Ordering};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static CHECKPOINTS_ASKED: AtomicU64 = AtomicU64::new(0);

/// Whether the program has been asked to stop. That holds for its later runs too.
pub(crate) fn is_requested() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

/// How often the program has been asked for a checkpoint.
pub(crate) fn checkpoints_asked() -> u64 {
    CHECKPOINTS_ASKED.load(Ordering::Relaxed)
}

/// While one lives, signals are turned into requests, unless the program handles or ignores them.
pub(crate) struct Listener(());

impl Listener {
    /// Takes SIGINT, SIGTERM and SIGUSR1, and with `checkpoints` SIGUSR2 too. One of the first three that comes
    /// again, and not at once, ends the program.
    pub fn new(checkpoints: bool) -> Self {
        #[cfg(unix)]
        unix::listen(checkpoints);
        let _ = checkpoints;
        Self(())
    }
}

#[cfg(unix)]
mod unix {
    use super::{AtomicU64, CHECKPOINTS_ASKED, IS_INTERRUPTED, Listener, Ordering};
    use crate::engine::base::{Mutex, lock};
    use libc::{SIG_DFL, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, c_int, sighandler_t};
    use std::{mem, ptr};

    /// A signal that comes again within so many milliseconds is the same request. `timeout`, for one, signals its
    /// child and then its whole group.
    const ECHO: u64 = 250;

    /// The signals that stop a run, each with the time at which it first came, or 0.
    static STOPS: [(c_int, AtomicU64); 3] =
        [(SIGINT, AtomicU64::new(0)), (SIGTERM, AtomicU64::new(0)), (SIGUSR1, AtomicU64::new(0))];
    static LISTENERS: Mutex<usize> = Mutex::new(0);

    pub fn listen(checkpoints: bool) {
        let mut listeners = lock(&LISTENERS);
        *listeners += 1;
        for signal in STOPS.iter().map(|(signal, _)| *signal).chain(checkpoints.then_some(SIGUSR2)) {
            replace_handler(signal, SIG_DFL, ours());
        }
    }

    impl Drop for Listener {
        fn drop(&mut self) {
            let mut listeners = lock(&LISTENERS);
            *listeners -= 1;
            if *listeners == 0 {
                // A signal that has come keeps its handler, since the run may end sooner than the echo comes.
                let unused = STOPS.iter().filter(|(_, first)| first.load(Ordering::Relaxed) == 0);
                for signal in unused.map(|(signal, _)| *signal).chain([SIGUSR2]) {
                    replace_handler(signal, ours(), SIG_DFL);
                }
            }
        }
    }

    fn ours() -> sighandler_t {
        handle as extern "C" fn(c_int) as sighandler_t
    }

    /// It uses only atomics, and calls that POSIX allows in a handler.
    extern "C" fn handle(signal: c_int) {
        let Some((_, first)) = STOPS.iter().find(|(stop, _)| *stop == signal) else {
            CHECKPOINTS_ASKED.fetch_add(1, Ordering::Relaxed);
            return;
        };
        let now = milliseconds().max(1);
        let earlier = first.compare_exchange(0, now, Ordering::Relaxed, Ordering::Relaxed).err();
        IS_INTERRUPTED.store(true, Ordering::Relaxed);
        if earlier.is_some_and(|earlier| now > earlier + ECHO) && replace_handler(signal, ours(), SIG_DFL) {
            // SAFETY: the call touches no memory.
            unsafe { libc::raise(signal) };
        }
    }

    /// Installs `new` if `old` is installed, so that the program's own choice stays. Returns whether it did.
    fn replace_handler(signal: c_int, old: sighandler_t, new: sighandler_t) -> bool {
        // SAFETY: zeros are a valid action, the pointers are valid, and `new` is the default or `handle`.
        unsafe {
            let (mut present, mut action): (libc::sigaction, libc::sigaction) = mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (new, libc::SA_RESTART);
            libc::sigaction(signal, ptr::null(), &mut present);
            present.sa_sigaction == old && libc::sigaction(signal, &action, ptr::null_mut()) == 0
        }
    }

    fn milliseconds() -> u64 {
        // SAFETY: zeros are a valid time, and the pointer is valid for the call.
        let time = unsafe {
            let mut time: libc::timespec = mem::zeroed();
            libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time);
            time
        };
        time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000
    }
}
