//! Ctrl-C, the signals with which `mpirun` and batch systems pass it on, and the one that asks for a checkpoint.

#![allow(unsafe_code)]

use crate::engine::base::{AtomicBool, AtomicU64, Mutex, Ordering, lock};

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

/// While one lives, signals are turned into requests, unless the program handles them itself.
pub(crate) struct Listener(());

/// The number of listeners, and the actions that they have replaced.
#[cfg(unix)]
static LISTENING: Mutex<(usize, Vec<(libc::c_int, libc::sigaction)>)> = Mutex::new((0, Vec::new()));

impl Listener {
    /// Takes SIGINT, SIGTERM and SIGUSR1, and with `checkpoints` SIGUSR2 too. One of the first three a second
    /// time ends the program at once.
    pub fn new(checkpoints: bool) -> Self {
        #[cfg(unix)]
        {
            extern "C" fn request(signal: libc::c_int) {
                if signal == libc::SIGUSR2 {
                    CHECKPOINTS_ASKED.fetch_add(1, Ordering::Relaxed);
                } else {
                    IS_INTERRUPTED.store(true, Ordering::Relaxed);
                }
            }
            let (listeners, replaced) = &mut *lock(&LISTENING);
            *listeners += 1;
            let stops =
                [libc::SIGINT, libc::SIGTERM, libc::SIGUSR1].map(|signal| (signal, libc::SA_RESETHAND));
            for (signal, flags) in stops.into_iter().chain(checkpoints.then_some((libc::SIGUSR2, 0))) {
                // SAFETY: zeros are a valid action, the pointers are valid, and the handler only changes atomics.
                unsafe {
                    let (mut ours, mut before): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
                    ours.sa_sigaction = request as extern "C" fn(libc::c_int) as libc::sighandler_t;
                    ours.sa_flags = libc::SA_RESTART | flags;
                    libc::sigaction(signal, std::ptr::null(), &mut before);
                    let is_free = [libc::SIG_DFL, libc::SIG_IGN].contains(&before.sa_sigaction);
                    if is_free && libc::sigaction(signal, &ours, std::ptr::null_mut()) == 0 {
                        replaced.push((signal, before));
                    }
                }
            }
        }
        let _ = checkpoints;
        Self(())
    }
}

#[cfg(unix)]
impl Drop for Listener {
    fn drop(&mut self) {
        let (listeners, replaced) = &mut *lock(&LISTENING);
        *listeners -= 1;
        while let Some((signal, before)) = replaced.pop_if(|_| *listeners == 0) {
            // SAFETY: the action is one that the system gave us.
            unsafe { libc::sigaction(signal, &before, std::ptr::null_mut()) };
        }
    }
}
