//! Where generated code lets the engine abandon an event that has run too early.
//!
//! To abandon is to unwind, so it must not happen in code that would be left half done: an inverse, or a forward
//! form that was written by hand. Those run behind a [`Shield`].

use std::cell::Cell;

thread_local! {
    /// The polls until the next look.
    static LEFT: Cell<u32> = const { Cell::new(NEVER) };
    /// One of them stands whenever no forward form is running under the engine.
    static SHIELDS: Cell<u32> = const { Cell::new(1) };
}

const NEVER: u32 = u32::MAX;

/// Unwinds if the running event is speculative and has gone on too long. Anywhere else it does nothing.
#[inline(always)]
pub fn poll() {
    let left = LEFT.get().wrapping_sub(1);
    LEFT.set(left);
    if left == 0 {
        look();
    }
}

#[cold]
#[inline(never)]
fn look() {
    LEFT.set(NEVER);
    #[cfg(feature = "engine")]
    if SHIELDS.get() == 0 {
        // The event may catch what is thrown, and go on.
        LEFT.set(1);
        if cfg!(panic = "unwind") && !std::thread::panicking() {
            LEFT.set(crate::engine::look_at_event());
        }
    }
}

/// While it lives, [`poll`] does nothing.
#[must_use]
pub struct Shield(());

/// Raises a `Shield`.
#[inline(always)]
pub fn shield() -> Shield {
    raise_shield();
    Shield(())
}

impl Drop for Shield {
    #[inline(always)]
    fn drop(&mut self) {
        lower_shield();
    }
}

#[inline(always)]
pub(crate) fn raise_shield() {
    SHIELDS.set(SHIELDS.get() + 1);
}

#[inline(always)]
pub(crate) fn lower_shield() {
    SHIELDS.set(SHIELDS.get() - 1);
    // A look that fell behind the shield is made up for, or a loop around it might never get one.
    if LEFT.get() > NEVER / 2 {
        LEFT.set(1);
    }
}

/// Lets polls look at the event, first after so many. `work` must not unwind.
#[cfg(feature = "engine")]
#[inline(always)]
pub(crate) fn exposed<T>(polls: u32, work: impl FnOnce() -> T) -> T {
    LEFT.set(polls);
    let shields = SHIELDS.replace(0);
    let result = work();
    SHIELDS.set(shields);
    result
}
