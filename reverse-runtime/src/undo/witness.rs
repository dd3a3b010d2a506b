//! Types carried from code that never runs to code that does.
//!
//! Generated code asks rustc a question by calling a method that exists twice: as an inherent one, which wins
//! where its bounds hold, and in a trait. Code after a call of [`diverged`] is checked for types and not for
//! borrows, so a question may mention any place.

use super::unwind::diverged;
use std::marker::PhantomData;

/// Exactly one type, which nothing coerces.
pub struct Witness<T: ?Sized>(PhantomData<fn(&T) -> &T>);

impl<T: ?Sized> Clone for Witness<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Witness<T> {}

/// Of a type that rustc infers from its uses.
#[inline(always)]
pub fn witness<T: ?Sized>() -> Witness<T> {
    Witness(PhantomData)
}

#[inline(always)]
pub fn type_of<T: ?Sized>(_: &T) -> Witness<T> {
    witness()
}

/// Has two types inferred as one.
#[inline(always)]
pub fn unify<T: ?Sized>(_: Witness<T>, _: Witness<T>) {}

impl<T> Witness<T> {
    #[inline(always)]
    pub fn is(self, value: T) -> T {
        value
    }

    pub fn value(self) -> T {
        diverged()
    }
}

impl<T: ?Sized> Witness<T> {
    pub fn place<'a>(self) -> &'a mut T {
        diverged()
    }

    /// Learns the type that the surroundings expect behind a `&mut`.
    pub fn expected(self, reference: &mut T) -> &mut T {
        reference
    }
}

/// Witnesses of the arguments of a call, as nested pairs.
pub trait Witnesses {
    type Values;
}

impl Witnesses for () {
    type Values = ();
}

impl<T, Rest: Witnesses> Witnesses for (Witness<T>, Rest) {
    type Values = (T, Rest::Values);
}

/// Evaluates arguments ahead of their call, with the types that the call gives them.
#[inline(always)]
pub fn arguments<W: Witnesses>(_: W, values: W::Values) -> W::Values {
    values
}
