//! Whether a call means the method that a generated form stands for.
//!
//! A proof declares a method of the same name for every type, and calls it on each type that method lookup passes. If
//! it gets anything but [`Unrivalled`], a method of the user's has come first.

use super::checks::Nobody;
use super::dispatch::{Missing, Shared};
use super::unwind::diverged;
use super::verdict::{Proved, Site, Unproved};
use super::witness::{Witness, witness};

pub mod methods {
    pub use super::{Present as _, Rivalled as _};
}

pub struct Unrivalled;

impl Witness<Unrivalled> {
    pub fn check_unrivalled<Flag>(self, _: Site<Flag>) {}
}

impl Witness<Shared> {
    pub fn takes_shared(self) -> Unproved {
        Unproved
    }
}

pub trait Rivalled: Sized {
    fn takes_shared(self) -> Proved {
        Proved
    }

    fn check_unrivalled(self, _: Site<u8>) {}

    fn boxed(self) -> (Witness<Nobody>, Self) {
        diverged()
    }

    fn sliced(self) -> (Witness<Nobody>, Self) {
        diverged()
    }

    fn bit_sliced(self) -> (Witness<Nobody>, Self) {
        diverged()
    }
}

impl<T: ?Sized> Rivalled for Witness<T> {}

macro_rules! layers {
    ($($name:ident: $([$($generics:tt)*] $outer:ty => $inner:ty),*;)*) => {$($(
        impl<$($generics)*> Witness<$outer> {
            pub fn $name(self) -> (Self, Witness<$inner>) {
                diverged()
            }
        }
    )*)*};
}

#[cfg(any(feature = "bitvec", feature = "smallvec"))]
pub(super) use layers;

// A type that method lookup passes on its way to another, and that other.
layers! {
    boxed: [T: ?Sized] Box<T> => T, [T: ?Sized] &mut T => T;
    sliced: [T] Vec<T> => [T], [T, const N: usize] [T; N] => [T], [] String => str;
}

macro_rules! nothing_to_ask {
    ($($name:ident: $of:ty),*) => {$(
        impl Witness<$of> {
            pub fn $name<T: ?Sized>(self, _: Witness<T>) -> Witness<Nobody> {
                witness()
            }
        }
    )*};
}

nothing_to_ask!(if_generated: Missing, unless_shared: Shared);

impl Witness<Missing> {
    pub fn unless_own<T: ?Sized>(self, layer: Witness<T>) -> Witness<T> {
        layer
    }
}

pub trait Present: Sized {
    fn if_generated<T: ?Sized>(self, receiver: Witness<T>) -> Witness<T> {
        receiver
    }
    fn unless_shared<T: ?Sized>(self, receiver: Witness<T>) -> Witness<T> {
        receiver
    }
    fn unless_own<T: ?Sized>(self, _: Witness<T>) -> Witness<Nobody> {
        witness()
    }
}

impl<T> Present for Witness<T> {}

/// Marks the site if a method of the same name comes before the one that the generated form stands for: on a box
/// around the receiver, on a `Vec` around a slice, or by taking `self` or `&self`.
#[doc(hidden)]
#[macro_export]
macro_rules! __unrivalled {
    ($site:ident, $result:ident, $place:expr, $name:ident($($argument:ident)*), $marker:ident $(, $sliced:ident)?) => {{
        use $crate::__private::proof;
        let (own, outer) = (proof::type_of(&(&mut $place).$marker()), proof::type_of(&$place));
        let receiver = $crate::__receiver!($place, $marker);
        let (inner, marker) = (proof::type_of(receiver), proof::type_of(&receiver.$marker()));
        let inner = marker.unless_shared($result.if_generated(inner));
        let (outer, middle) = $result.if_generated(own.unless_own(outer)).boxed();
        let middle = middle.boxed().0;
        $(let ($sliced, inner) = inner.$sliced();)?
        $crate::__ask!($site, $name($($argument)*):
            *inner.place(), outer.place(), *outer.place(), middle.place()
            $(, $sliced.place(), *$sliced.place(), &mut $sliced.place())?
        );
    }};
}

/// Passes on the receiver of a standard method that takes `&mut self`, and marks the site if one takes `self`.
#[doc(hidden)]
#[macro_export]
macro_rules! __by_reference {
    ($value:expr, $site:ident, $name:ident $arguments:tt) => {
        match $value {
            value => {
                let receiver = $crate::__private::proof::type_of(&value).boxed().1;
                $crate::__never!($crate::__ask!($site, $name $arguments: *receiver.place()));
                value
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __ask {
    ($site:ident, $name:ident($($argument:ident)*): $($receiver:expr),*) => {{
        trait AnotherMethodOfThisNameComesFirst {
            fn $name<$($argument),*>(&self, $(_: $argument),*) -> $crate::__private::proof::Unrivalled {
                $crate::__private::proof::Unrivalled
            }
        }
        impl<T: ?::core::marker::Sized> AnotherMethodOfThisNameComesFirst for T {}
        $crate::__ask!(@each $site, $name ($($crate::__any!($argument)),*), $($receiver),*);
    }};
    (@each $site:ident, $name:ident $arguments:tt, $($receiver:expr),*) => {
        $($crate::__private::proof::type_of(&$receiver.$name $arguments).check_unrivalled($site);)*
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __any {
    ($argument:ident) => {
        $crate::__private::undo::diverged()
    };
}
