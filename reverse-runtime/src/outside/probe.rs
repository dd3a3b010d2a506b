//! Asking rustc about the type of an expression.
//!
//! Method lookup passes over an `impl` whose bounds do not hold, and goes on through `Deref`. So each choice
//! here is a chain of types with a method of one name, where the last `impl` has no bounds.

use super::kind::Is;
use super::{No, Yes};
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Mutex;

/// Begins each body of a copy. rustc checks the types of the code that follows, but not its borrows.
pub fn never() -> ! {
    unreachable!("this copy of a function exists only for its warnings")
}

pub struct Probe<T: ?Sized>(PhantomData<fn(&T)>);

pub fn probe<T: ?Sized>() -> Probe<T> {
    Probe(PhantomData)
}

pub fn probe_of<T>(_: T) -> Probe<T> {
    probe()
}

impl<T: ?Sized> Clone for Probe<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Probe<T> {}

impl<T: ?Sized> Probe<T> {
    /// Gives a place of the same type, with which anything may be done. A field of a packed struct can
    /// only be given by pointer.
    pub fn place<'any>(self, _: *const T) -> &'any mut T {
        never()
    }

    pub fn any_place<'any>(self) -> &'any mut T {
        never()
    }

    pub fn value(self, value: T) -> T
    where
        T: Sized,
    {
        value
    }

    pub fn ask<Kind>(self, _: Kind) -> Question<Kind, T> {
        Question(PhantomData)
    }

    pub fn beside<Other>(self, _: Other) -> Probe<(Probe<T>, Probe<Other>)> {
        probe()
    }

    pub fn function<Arguments>(self) -> Function<Arguments, T> {
        Function(PhantomData)
    }
}

pub struct Question<Kind, T: ?Sized>(PhantomData<fn(Kind, &T)>);
pub struct OfAnotherKind<Kind, T: ?Sized>(PhantomData<fn(Kind, &T)>);
pub struct NoPointer<Kind, T: ?Sized>(PhantomData<fn(Kind, &T)>);

macro_rules! falls_back {
    ($from:ident to $to:ident) => {
        impl<First, T: ?Sized> Deref for $from<First, T> {
            type Target = $to<First, T>;

            fn deref(&self) -> &Self::Target {
                never()
            }
        }
    };
}

falls_back!(Question to OfAnotherKind);
falls_back!(OfAnotherKind to NoPointer);

impl<Kind, T: ?Sized + Is<Kind>> Question<Kind, T> {
    pub fn is_of_the_kind(&self) -> Yes {
        Yes
    }

    /// Takes one step through `Deref`, unless the kind has been found.
    pub fn or_its_target(&self) -> Self {
        never()
    }
}

impl<Kind, T: ?Sized + Deref> OfAnotherKind<Kind, T> {
    pub fn or_its_target(&self) -> Question<Kind, T::Target> {
        never()
    }
}

impl<Kind, T: ?Sized> NoPointer<Kind, T> {
    pub fn is_of_the_kind(&self) -> No {
        No
    }

    pub fn or_its_target(&self) -> Question<Kind, ()> {
        never()
    }
}

pub struct Function<Arguments, F: ?Sized>(PhantomData<fn(Arguments, &F)>);
pub struct NoFunction<Arguments, F: ?Sized>(PhantomData<fn(Arguments, &F)>);

falls_back!(Function to NoFunction);

macro_rules! signatures {
    ($(($($argument:ident)*) first $first:ty;)*) => {$(
        impl<F: FnOnce($($argument),*) -> R, R, $($argument),*> Function<($($argument,)*), F> {
            pub fn its_first_parameter(&self) -> Probe<$first> {
                probe()
            }

            pub fn its_result(&self) -> Probe<R> {
                probe()
            }
        }
    )*};
}

signatures! {
    () first ();
    (A) first A;
    (A B) first A;
    (A B C) first A;
    (A B C D) first A;
    (A B C D E) first A;
}

impl<F: ?Sized> NoFunction<No, F> {
    pub fn its_first_parameter(&self) -> Probe<()> {
        probe()
    }

    pub fn its_result(&self) -> Probe<()> {
        probe()
    }
}

/// Tells a wrapper's own `lock` or `capacity` from that of what it derefs to. Taking `self` by value, these
/// come after the wrapper's methods and before those of the standard library.
pub trait Unwrapped: Sized {
    fn lock(self) -> Yes {
        Yes
    }

    fn capacity(self) -> Yes {
        Yes
    }
}

impl Unwrapped for No {}
impl<T> Unwrapped for Mutex<T> {}
impl<T> Unwrapped for Vec<T> {}
impl<T> Unwrapped for std::collections::VecDeque<T> {}
impl<T> Unwrapped for std::collections::BinaryHeap<T> {}
impl<K, V, S> Unwrapped for std::collections::HashMap<K, V, S> {}
impl<T, S> Unwrapped for std::collections::HashSet<T, S> {}
impl Unwrapped for String {}
