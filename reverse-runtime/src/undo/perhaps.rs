//! A call that goes to a generated form only if its callee is annotated and takes `&mut self`.
//!
//! The guess is that it is not so, and [`Unproved`] therefore means that the call is followed.

use super::checks::Nobody;
use super::dispatch::{Exclusive, Ran};
use super::index::ReversibleIndex;
use super::unwind::diverged;
use super::verdict::{Proved, Unproved};
use super::witness::{Witness, witness};
use std::ops::{Index, IndexMut};

pub mod methods {
    pub use super::Unfollowed as _;
}

impl Witness<Exclusive> {
    #[inline(always)]
    pub fn followed(self) -> Unproved {
        Unproved
    }
}

impl<C: ?Sized + ReversibleIndex> Witness<C> {
    #[inline(always)]
    pub fn indexed(self, container: &mut C) -> &mut C {
        container
    }

    /// The type that an index has when it comes from the tape.
    pub fn index_type<Written>(self, _: Witness<Written>) -> Witness<C::Index> {
        witness()
    }
}

pub trait Unfollowed: Sized {
    #[inline(always)]
    fn followed(self) -> Proved {
        Proved
    }

    /// An element of a foreign container has no generated forms.
    fn indexed<C: ?Sized>(self, _: &mut C) -> &mut Nobody {
        diverged()
    }

    fn index_type<Written>(self, written: Witness<Written>) -> Witness<Written> {
        written
    }
}

impl<T: ?Sized> Unfollowed for Witness<T> {}

impl Index<usize> for Nobody {
    type Output = Self;

    fn index(&self, _: usize) -> &Self {
        self
    }
}

impl IndexMut<usize> for Nobody {
    fn index_mut(&mut self, _: usize) -> &mut Self {
        self
    }
}

impl Unproved {
    #[inline(always)]
    pub fn receiver<T: ?Sized>(self, receiver: &mut T) -> &mut T {
        receiver
    }

    #[inline(always)]
    pub fn result<Generated, Written>(self, ran: Ran<Generated, Written>) -> Generated {
        let Ran::Generated(result) = ran else { diverged() };
        result
    }
}

impl Proved {
    pub fn receiver<T: ?Sized>(self, _: &mut T) -> &mut Nobody {
        diverged()
    }

    #[inline(always)]
    pub fn result<Generated, Written>(self, ran: Ran<Generated, Written>) -> Written {
        let Ran::Written(result) = ran else { diverged() };
        result
    }
}
