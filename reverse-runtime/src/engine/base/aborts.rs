//! Naming the speculative event in which the program aborts.
//!
//! A stack overflow, a failed allocation and a panic that cannot unwind all end in `abort`, on the thread at fault.

#![allow(unsafe_code)]

use crate::engine::base::beacon;
use std::cell::RefCell;
use std::io::{Cursor, Write};
use std::sync::OnceLock;
use std::{mem, ptr};

/// After a stack overflow, our handler runs within that of the standard library, whose stack has room for one.
const SIGNAL_STACK: usize = 128 << 10;

static PREVIOUS: OnceLock<libc::sigaction> = OnceLock::new();

thread_local! {
    static ROOM: RefCell<Vec<u8>> = RefCell::new(Vec::with_capacity(SIGNAL_STACK));
}

/// Explains an abort during `work`. The handler stays, and passes every abort on to the one before it.
pub(crate) fn explained(work: impl FnOnce()) {
    // SAFETY: zeros are a valid action, the pointers are valid, and `explain` neither allocates nor locks.
    PREVIOUS.get_or_init(|| unsafe {
        let (mut ours, mut previous): (libc::sigaction, libc::sigaction) = mem::zeroed();
        ours.sa_sigaction = explain as extern "C" fn(libc::c_int) as libc::sighandler_t;
        libc::sigaction(libc::SIGABRT, &ours, &mut previous);
        previous
    });
    let room = ROOM.with_borrow_mut(|room| room.as_mut_ptr());
    // SAFETY: zeros are a valid description of a stack, and the guard puts the old one back while `ROOM` lives.
    let _restore = unsafe {
        let (mut ours, mut previous): (libc::stack_t, libc::stack_t) = mem::zeroed();
        (ours.ss_sp, ours.ss_size) = (room.cast(), SIGNAL_STACK);
        (libc::sigaltstack(&ours, &mut previous) == 0).then(|| {
            scopeguard::guard(previous, |previous| _ = libc::sigaltstack(&previous, ptr::null_mut()))
        })
    };
    work();
}

extern "C" fn explain(signal: libc::c_int) {
    let mut text = Cursor::new([0; 1024]);
    if let Some(event) = beacon::own_sighting() {
        let _ =
            writeln!(text, "error: {event}: the program aborted in a speculative event. {}", beacon::ADVICE);
    }
    // SAFETY: POSIX allows these calls in a handler, the text is as long as stated, and the action is the system's.
    unsafe {
        libc::write(libc::STDERR_FILENO, text.get_ref().as_ptr().cast(), text.position() as usize);
        libc::sigaction(signal, PREVIOUS.get().unwrap_or(&mem::zeroed()), ptr::null_mut());
        libc::raise(signal);
    }
}
