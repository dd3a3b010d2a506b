//! Ctrl-C, and the signals with which `mpirun` and batch systems pass it on.

#![allow(unsafe_code)]

use crate::engine::base::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Runs `work` with SIGINT, SIGTERM and SIGUSR1 turned into a request to stop, unless the program handles
/// them itself. The same signal a second time ends the program at once.
#[cfg(feature = "cli")]
pub(crate) fn while_listening<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    let _restore = {
        extern "C" fn request(_: libc::c_int) {
            REQUESTED.store(true, Ordering::Relaxed);
        }
        // SAFETY: zeros are a valid action, the pointers are valid, and the handler only stores to an atomic.
        let replaced = [libc::SIGINT, libc::SIGTERM, libc::SIGUSR1].map(|signal| unsafe {
            let (mut ours, mut before): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            ours.sa_sigaction = request as extern "C" fn(libc::c_int) as libc::sighandler_t;
            ours.sa_flags = libc::SA_RESTART | libc::SA_RESETHAND;
            libc::sigaction(signal, std::ptr::null(), &mut before);
            let is_free = [libc::SIG_DFL, libc::SIG_IGN].contains(&before.sa_sigaction);
            (is_free && libc::sigaction(signal, &ours, std::ptr::null_mut()) == 0).then_some((signal, before))
        });
        scopeguard::guard(replaced, |replaced| {
            for (signal, before) in replaced.into_iter().flatten() {
                // SAFETY: the action is one that the system gave us.
                unsafe { libc::sigaction(signal, &before, std::ptr::null_mut()) };
            }
        })
    };
    work()
}
