//! The types that hostile handlers put between a name and the place that it changes.

#![allow(missing_docs, reason = "their fields mean nothing")]

use crate::parts::Event;
use reverse_runtime::ReversibleDeref;
use std::ops::{Deref, DerefMut};

/// The event of a function whose signature has no room for one.
pub const EVENT: &Event = &Event {
    kind: 1,
    id: 5,
    size: 9,
    port: 2,
    time: 0.3,
    urgent: true,
    label: String::new(),
    hops: Vec::new(),
};

/// Its variants have the shapes of an `Option`'s.
#[derive(Clone, Debug)]
pub enum Server {
    Idle,
    Busy(u32),
}

/// A part, and a number that an argument can read while the part is borrowed.
#[derive(Clone)]
pub struct Beside<T> {
    pub part: T,
    pub offset: u32,
}

/// It keeps the promise of `ReversibleDeref`, and gives its content two paths.
#[derive(Clone)]
pub struct Via<T> {
    pub inner: T,
}

impl<T> ReversibleDeref for Via<T> {}

/// Its `deref_mut` changes it.
#[derive(Clone)]
pub struct Counted<T> {
    pub inner: T,
    pub loans: u8,
}

/// It is read in one place and written in another.
#[derive(Clone)]
pub struct Split<T> {
    pub shown: T,
    pub lent: T,
}

macro_rules! deref {
    ($name:ident, $shown:ident, |$this:ident| $lent:expr) => {
        impl<T> Deref for $name<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.$shown
            }
        }

        impl<T> DerefMut for $name<T> {
            fn deref_mut(&mut self) -> &mut T {
                let $this = self;
                $lent
            }
        }
    };
}

deref!(Via, inner, |via| &mut via.inner);
deref!(Split, shown, |split| &mut split.lent);
deref!(Counted, inner, |counted| {
    counted.loans = counted.loans.wrapping_add(1);
    &mut counted.inner
});

/// Panics when it is dropped, if its number is a multiple of three.
pub struct Fuse(pub u32);

impl Fuse {
    pub fn number(&self) -> u32 {
        self.0 % 4
    }

    pub fn is_odd(&self) -> bool {
        self.0 % 2 == 1
    }
}

impl Drop for Fuse {
    fn drop(&mut self) {
        assert!(!self.0.is_multiple_of(3) || std::thread::panicking(), "the fuse blew at {}", self.0);
    }
}

/// Changes what it has borrowed when it is dropped.
pub struct Guard<'a>(pub &'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 = *self.0 / 2 + 1;
    }
}
