//! Questions whose answer matters for some types alone. For the others they are put to [`Nobody`].

use super::checks::{Nobody, Primitive};
use super::verdict::Site;
use super::witness::{Witness, witness};
use std::ops::Index;

pub mod methods {
    pub use super::Asked as _;
}

impl<T: Primitive> Witness<T> {
    pub fn unless_primitive<Other: ?Sized>(self, _: Witness<Other>) -> Witness<Nobody> {
        witness()
    }
}

/// What a number is whose type nothing decides.
impl Witness<i32> {
    pub fn unless_default<Other: ?Sized>(self, _: Witness<Other>) -> Witness<Nobody> {
        witness()
    }
}

/// This one is found where the check fails.
impl<C: ?Sized + Index<i32>> Witness<C> {
    pub fn check_no_default_index(self, _: Site<u8>) {}
}

pub trait Asked: Sized {
    fn unless_primitive<Other: ?Sized>(self, other: Witness<Other>) -> Witness<Other> {
        other
    }

    fn unless_default<Other: ?Sized>(self, other: Witness<Other>) -> Witness<Other> {
        other
    }

    fn check_no_default_index<Flag>(self, _: Site<Flag>) {}
}

impl<T: ?Sized> Asked for Witness<T> {}
