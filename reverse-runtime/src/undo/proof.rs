//! The checks in the proof of a function: a copy of the forward form that is type-checked and never run.
//!
//! A check that takes a [`Site`] marks it where the compiler's guess was wrong, and a copy stands in. The others
//! are compile errors.

use super::unwind::diverged;
use super::witness::{Witness, witness};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

pub use super::rivals::Unrivalled;
pub use super::verdict::{Copies, Proved, Site, Unproved, is_stranger, refuse_stranger, site, without_copy};
pub use super::witness::{type_of, unify, witness as unknown};
pub use crate::{
    __ask as ask, __by_reference as by_reference, __checked as checked, __checked_place as checked_place,
    __followed as followed, __index as index, __read as read, __reads as reads, __through as through,
    __unrivalled as unrivalled, __warnings as warnings,
};

pub mod methods {
    pub use super::{NotSync as _, Returned as _};
}

pub fn any<T>() -> T {
    diverged()
}

pub fn used<T>(_: T) {}

/// Takes the body of a proof.
#[inline(always)]
pub fn never_run<R>(_: impl FnOnce() -> R) {}

/// A place that says by its `Flag` whether rustc borrowed it mutably.
pub struct Watched<T: ?Sized, Flag>(PhantomData<Flag>, T);

impl<T: ?Sized, Flag> Deref for Watched<T, Flag> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.1
    }
}

impl<T: ?Sized> DerefMut for Watched<T, u8> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.1
    }
}

/// The result lives as long as anyone likes, since the real forward form is checked for borrows.
pub fn watched<'a, T: ?Sized, Flag>(_place: &T, _: Site<Flag>) -> &'a mut Watched<T, Flag> {
    diverged()
}

#[doc(hidden)]
#[macro_export]
macro_rules! __reads {
    ($place:expr, $site:expr) => {
        (**$crate::__private::proof::watched(&$place, $site))
    };
}

/// A place that may only be read. `Fallback` is an integer variable that becomes `i32` at the very end
/// of type checking: late enough that rustc has tried `DerefMut`, and reports our bound on it.
pub struct ReadOnly<T: ?Sized, Fallback>(PhantomData<Fallback>, T);

#[diagnostic::on_unimplemented(
    message = "this changes state in a way that cannot be undone",
    label = "may only be read here",
    note = "borrow it with `&mut`, or accept a copy with `#[reversible(snapshot(self.field))]`"
)]
pub trait Changeable {}

#[diagnostic::do_not_recommend]
impl Changeable for u8 {}
#[diagnostic::do_not_recommend]
impl Changeable for u16 {}

impl<T: ?Sized, Fallback> Deref for ReadOnly<T, Fallback> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.1
    }
}

impl<T: ?Sized, Fallback: Changeable> DerefMut for ReadOnly<T, Fallback> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.1
    }
}

pub fn read_only<'a, T: ?Sized, Fallback>(_place: &T, _: Fallback) -> &'a ReadOnly<T, Fallback> {
    diverged()
}

#[doc(hidden)]
#[macro_export]
macro_rules! __read {
    ($place:expr) => {
        (**$crate::__private::proof::read_only(&$place, 0))
    };
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` can change behind a shared reference, where no inverse would see it",
    label = "this is used here, and so must be `Sync`",
    note = "replace `Cell` and `RefCell` with plain fields, and `Rc` with `Arc`",
    note = "give a trait object or a type parameter the bounds `Send + Sync`"
)]
pub trait State {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Sync> State for T {}

impl<T: ?Sized + Sync> Witness<T> {
    pub fn shareable(self) -> Proved {
        Proved
    }
}

pub trait NotSync: Sized {
    fn shareable(self) -> Unproved {
        Unproved
    }
}

impl<T: ?Sized> NotSync for Witness<T> {}

impl Proved {
    pub fn shares<T: ?Sized>(self, _: &T) {}
}

/// A part of a state that is not `Sync` as a whole is used through a `&`.
impl Unproved {
    pub fn shares<T: ?Sized + State>(self, _: &T) {}
}

/// Gives a slot the type of an index, and nothing of its lifetime.
#[doc(hidden)]
#[macro_export]
macro_rules! __index {
    ($index:expr, $slot:expr) => {
        match $index {
            index => {
                $crate::__never!($crate::__private::proof::unify(
                    $slot.key(),
                    $crate::__private::proof::type_of(&index)
                ));
                index
            }
        }
    };
}

/// A parameter whose changes someone else undoes: the engine's context.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the engine's context, so nobody would undo changes to it",
    note = "if it is state, say so with `#[reversible(state(parameter))]`"
)]
pub trait Managed {}

pub fn managed<T: ?Sized + Managed>(_: &T) {}

#[diagnostic::on_unimplemented(
    message = "this is not the function of that name in the standard library",
    note = "if it is a function of yours, name it with `#[reversible(calls(function))]`"
)]
pub trait Same {}

#[diagnostic::do_not_recommend]
impl<T> Same for (T, T) {}

pub fn same<Pair: Same>(_: Pair) {}

/// The return type of the closure in which an unknown macro is tried.
pub enum AMacroMustNotHideAReturn {}

pub fn returned<R>(_: impl FnOnce() -> R) -> Witness<R> {
    witness()
}

/// It is found if nothing has given the closure a return type.
impl Witness<AMacroMustNotHideAReturn> {
    pub fn check_no_exit<Output, Flag>(self, _: Witness<Output>, _: Site<Flag>) {}
}

pub trait Returned: Sized {
    fn check_no_exit(self, _output: Self, _: Site<u8>) {}
}

impl<R> Returned for Witness<R> {}

/// A call that cannot run as written, so that its generated form must exist.
#[doc(hidden)]
#[macro_export]
macro_rules! __followed {
    ($call:expr) => {
        match $call {
            result => {
                $crate::__private::proof::without_copy($crate::__private::proof::type_of(&result).missing());
                result
            }
        }
    };
}
