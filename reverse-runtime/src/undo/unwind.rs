//! Catching a panic in a forward form, so that the steps it had completed can be undone.

#![allow(unsafe_code)]

use crate::poll;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Panic = Box<dyn Any + Send>;

pub enum Attempt<R, P> {
    Finished(R),
    Panicked(P),
}

/// The step number of a call that ran to its end.
pub const COMPLETE: usize = usize::MAX;

#[inline(always)]
pub fn attempt<R>(body: impl FnOnce() -> R) -> Attempt<R, Panic> {
    catch_unwind(AssertUnwindSafe(body)).map_or_else(panicked, Attempt::Finished)
}

/// The undoing that follows, up to [`resume`], must not be abandoned.
#[cold]
fn panicked<R>(panic: Panic) -> Attempt<R, Panic> {
    poll::raise_shield();
    Attempt::Panicked(panic)
}

/// A return type as a function of the lifetime that it borrows for.
pub trait Lending<'a> {
    type Output;
}

/// [`attempt`] for a body whose result borrows from `state`.
///
/// The borrow checker cannot see that the borrow is over when the body has panicked, and no safe
/// formulation gets around that.
#[inline(always)]
pub fn attempt_lending<'a, L: ?Sized + for<'any> Lending<'any>, S: ?Sized>(
    state: &'a mut S,
    body: impl for<'any> FnOnce(&'any mut S) -> <L as Lending<'any>>::Output,
) -> Attempt<<L as Lending<'a>>::Output, (&'a mut S, Panic)> {
    let state: *mut S = state;
    // SAFETY: `state` came from a `&'a mut S` that is not used again.
    let lent = unsafe { &mut *state };
    match attempt(move || body(lent)) {
        Attempt::Finished(result) => Attempt::Finished(result),
        // SAFETY: the body works for any lifetime, so `lent` can outlive it only in its result, and
        // after a panic there is none.
        Attempt::Panicked(panic) => Attempt::Panicked((unsafe { &mut *state }, panic)),
    }
}

#[cold]
pub fn resume(panic: Panic) -> ! {
    poll::lower_shield();
    resume_unwind(panic)
}

/// Runs statements after an expression, without shortening the life of its temporaries.
#[inline(always)]
pub fn then<T>(value: T, _afterwards: ()) -> T {
    value
}

/// Runs statements before an expression, without shortening the life of its temporaries.
#[inline(always)]
pub fn after<T>(_beforehand: (), value: T) -> T {
    value
}

#[cold]
#[track_caller]
pub fn over_budget(function: &str, logged: u64, budget: u64) -> ! {
    panic!("`{function}` logged {logged} bits, over its budget of {budget}")
}

#[cold]
#[track_caller]
pub fn diverged() -> ! {
    panic!(
        "state or arguments are not as the forward form left them: undo newest first, with the same arguments"
    )
}
