//! Arguments of a call to a helper whose signature the caller cannot see.
//!
//! The caller knows which arguments its inverse can compute again; the helper knows which ones its own
//! inverse needs. Only an argument that is both lost and needed is saved. Forward, the caller passes a
//! [`Keep`] for each argument, and backward an [`Argument`]. Their parameter `T` is what the helper would
//! have to save, and `()` if nothing.

use super::assign::{Restore, Snapshot};
use crate::Tape;
use std::marker::PhantomData;

pub struct Keep<T: ?Sized, Passed> {
    save: Option<fn(&T, &mut Tape)>,
    passed: PhantomData<Passed>,
}

pub struct ByReference;
pub struct ByValue;

/// The `T` of an argument that cannot be saved, such as one that the result borrows from.
pub struct NeverKept;

#[diagnostic::on_unimplemented(
    message = "state is passed to a parameter that the helper does not treat as state",
    label = "changes through this would not be undone",
    note = "spell the parameter's type as `&mut T` in the helper's signature"
)]
pub trait Borrowed {}

#[diagnostic::do_not_recommend]
impl Borrowed for ByReference {}

/// The inverse will have this argument.
#[inline(always)]
pub fn again<T: ?Sized, Passed>() -> Keep<T, Passed> {
    Keep { save: None, passed: PhantomData }
}

/// This argument is a place in state, which the inverse will find again.
#[inline(always)]
pub fn state<T: ?Sized, Passed: Borrowed>() -> Keep<T, Passed> {
    again()
}

/// The inverse will not have this argument.
#[inline(always)]
pub fn lost<T: ?Sized + Snapshot, Passed>() -> Keep<T, Passed> {
    Keep { save: Some(T::save), passed: PhantomData }
}

impl<T: ?Sized, Passed> Keep<T, Passed> {
    #[inline(always)]
    pub fn reference(&self, value: &T, tape: &mut Tape) {
        if let Some(save) = self.save {
            save(value, tape);
        }
    }

    #[inline(always)]
    pub fn scalar<S: Send + 'static>(&self, value: S, tape: &mut Tape) {
        if self.save.is_some() {
            super::locator::push_key(value, tape);
        }
    }
}

pub enum Argument<V, T: ?Sized> {
    Again(V),
    Lost(fn(&mut Tape) -> Box<T>),
}

#[inline(always)]
pub fn lost_argument<V, T: ?Sized + Restore>() -> Argument<V, T> {
    Argument::Lost(T::pop_boxed)
}

/// A lost argument. The arm that is never taken gives a generic parameter a type to fall back to.
#[doc(hidden)]
#[macro_export]
macro_rules! __lost {
    () => {
        $crate::__lost!($crate::__private::undo::diverged())
    };
    ($sample:expr) => {
        if true { $crate::__private::undo::lost_argument() } else { $crate::__private::undo::Again($sample) }
    };
}

impl<V> Argument<V, NeverKept> {
    #[inline(always)]
    pub fn given(self) -> V {
        match self {
            Self::Again(value) => value,
            Self::Lost(_) => super::unwind::diverged(),
        }
    }
}

impl<V> Argument<V, ()> {
    #[inline(always)]
    pub fn or(self, stand_in: V) -> V {
        if let Self::Again(value) = self { value } else { stand_in }
    }
}

impl<V: 'static> Argument<V, ()> {
    #[inline(always)]
    pub fn scalar(self, tape: &mut Tape) -> V {
        match self {
            Self::Again(value) => value,
            Self::Lost(_) => super::locator::pop_key(tape),
        }
    }
}

impl<'a, T: ?Sized> Argument<&'a T, T> {
    #[inline(always)]
    pub fn shared(self, home: &'a mut Option<Box<T>>, tape: &mut Tape) -> &'a T {
        match self {
            Self::Again(value) => value,
            Self::Lost(pop) => home.insert(pop(tape)),
        }
    }
}

impl<'a, T: ?Sized> Argument<&'a mut T, T> {
    #[inline(always)]
    pub fn state(self, home: &'a mut Option<Box<T>>, tape: &mut Tape) -> &'a mut T {
        match self {
            Self::Again(place) => place,
            Self::Lost(pop) => home.insert(pop(tape)),
        }
    }
}
