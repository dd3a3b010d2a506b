//! Finding the generated form of a call, and running the call as written where there is none.
//!
//! Each generated form that may not exist has a fallback, which method lookup finds last and which gives
//! [`Missing`]. Both ways of a call are compiled, and the type of the result decides between them.

use super::unwind::diverged;
use super::verdict::{Proved, Unproved};
use super::witness::Witness;
use crate::Tape;
use std::any::TypeId;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

pub mod methods {
    pub use super::{Followed as _, Selected as _, Unboxed as _};
}

/// What a fallback gives.
pub struct Missing;

/// What `name__receiver` gives for an annotated method that takes `&mut self`.
pub struct Exclusive;

/// What `name__receiver` gives for an annotated method that takes `&self`.
pub struct Shared;

/// Looks through boxes and references, as a method call would, but through no `DerefMut` of a user's.
pub struct Receiver<'a, T: ?Sized>(pub &'a mut T);

/// A receiver that has the method itself, even if it is a box.
pub struct Reached<'a, T: ?Sized>(pub &'a mut T);

/// Like [`Receiver`], for something outside the state.
pub struct SharedReceiver<'a, T: ?Sized>(pub &'a T);

macro_rules! pointers {
    ($($wrapper:ident: $pointer:ty),*) => {$(
        impl<'a, T: ?Sized> $wrapper<'a, $pointer> {
            #[inline(always)]
            pub fn unboxed(self) -> $wrapper<'a, T> {
                $wrapper(self.0)
            }
        }
    )*};
}

pointers!(Receiver: Box<T>, Receiver: &mut T);
pointers!(SharedReceiver: Box<T>, SharedReceiver: Arc<T>, SharedReceiver: &T, SharedReceiver: &mut T);

pub trait Unboxed: Sized {
    #[inline(always)]
    fn unboxed(self) -> Self {
        self
    }
}

impl<T: ?Sized> Unboxed for Receiver<'_, T> {}
impl<T: ?Sized> Unboxed for Reached<'_, T> {}
impl<T: ?Sized> Unboxed for SharedReceiver<'_, T> {}

#[doc(hidden)]
#[macro_export]
macro_rules! __receiver {
    ($place:expr) => {
        $crate::__private::apply::Receiver(&mut $place).unboxed().unboxed().unboxed().0
    };
    (@shared $value:expr) => {
        $crate::__private::apply::SharedReceiver(&$value).unboxed().unboxed().unboxed().0
    };
    ($place:expr, $marker:ident) => {
        match (&mut $place, $crate::__private::apply::witness()) {
            (receiver, own) => {
                $crate::__never!(own.is(receiver.$marker()));
                own.stop_at(receiver).unboxed().unboxed().unboxed().0
            }
        }
    };
}

/// Checks the types of some statements, and nothing else.
#[doc(hidden)]
#[macro_export]
macro_rules! __never {
    ($($code:tt)*) => {
        if false {
            $crate::__private::undo::diverged();
            $($code)*;
        }
    };
}

impl<T> Witness<T> {
    #[inline(always)]
    pub fn is_missing(self) -> bool {
        typeid::of::<T>() == TypeId::of::<Missing>()
    }
}

/// The call runs as written.
impl Witness<Missing> {
    #[inline(always)]
    pub fn stop_at<T: ?Sized>(self, receiver: &mut T) -> Receiver<'_, T> {
        Receiver(receiver)
    }

    #[inline(always)]
    pub fn missing(self) -> Unproved {
        Unproved
    }

    /// The type of an element of a container that the runtime does not know.
    pub fn found<'a, C: ?Sized + 'a, R>(
        self,
        _: Missing,
        _: Witness<C>,
        _: impl FnOnce(&'a mut C) -> R,
    ) -> R {
        diverged()
    }
}

/// The call has a generated form.
pub trait Followed<Found>: Sized {
    #[inline(always)]
    fn stop_at<T: ?Sized>(self, receiver: &mut T) -> Reached<'_, T> {
        Reached(receiver)
    }

    #[inline(always)]
    fn missing(self) -> Proved {
        Proved
    }

    #[inline(always)]
    fn found<C: ?Sized, R>(self, found: Found, _: Witness<C>, _: impl FnOnce(AnyContainer) -> R) -> Found {
        found
    }
}

impl<Found> Followed<Found> for Witness<Found> {}

/// The tape, with the types of the parameters of the closures in a call. A generated form takes it for the tape, and
/// a fallback learns those types from it.
pub struct Hinted<'a, Types>(pub &'a mut Tape, pub Witness<Types>);

impl<Types> Deref for Hinted<'_, Types> {
    type Target = Tape;

    #[inline(always)]
    fn deref(&self) -> &Tape {
        self.0
    }
}

impl<Types> DerefMut for Hinted<'_, Types> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Tape {
        self.0
    }
}

/// The result of a call, by the way that it ran.
pub enum Ran<Generated, Written> {
    Generated(Generated),
    Written(Written),
}

impl<Generated, Written> Ran<Generated, Written> {
    /// For a proof, which never runs.
    pub fn written(self) -> Written {
        diverged()
    }
}

impl<Written> Ran<Missing, Written> {
    #[inline(always)]
    pub fn result(self) -> Written {
        let Self::Written(result) = self else { diverged() };
        result
    }
}

pub trait Selected<Generated> {
    fn result(self) -> Generated;
}

impl<Generated, Written> Selected<Generated> for Ran<Generated, Written> {
    #[inline(always)]
    fn result(self) -> Generated {
        let Self::Generated(result) = self else { diverged() };
        result
    }
}

/// Has every method that lends, so that asking for the type of an element compiles where nothing needs it.
pub struct AnyContainer;

macro_rules! lending {
    ($($name:ident($($argument:ident)?) -> $lent:ty;)*) => {
        #[allow(clippy::wrong_self_convention, reason = "the names are the containers'")]
        impl AnyContainer {$(
            pub fn $name(self $(, $argument: impl Sized)?) -> $lent {
                diverged()
            }
        )*}
    };
}

type Items = std::iter::Empty<()>;

lending! {
    get_or_insert(_value) -> (); first_mut() -> (); last_mut() -> (); front_mut() -> (); back_mut() -> (); as_deref_mut() -> ();
    as_mut_slice() -> (); make_contiguous() -> (); split_first_mut() -> (); split_last_mut() -> ();
    split_at_mut(_middle) -> (); get_mut(_key) -> Option<()>; iter_mut() -> Items; values_mut() -> Items;
    get_index_mut(_index) -> (); range_mut(_range) -> Items; into_iter() -> Items;
}

/// What the inverse finds in a container. For one that the runtime does not know, only its type matters.
#[doc(hidden)]
#[macro_export]
macro_rules! __found {
    ($receiver:expr, $find:ident $arguments:tt, $as_written:expr) => {
        match $receiver {
            container => match ($crate::__private::apply::type_of(&*container), container.$find $arguments) {
                (container, found) => $crate::__private::apply::type_of(&found).found(found, container, $as_written),
            },
        }
    };
}

/// What `Helper` means where no annotated function has declared a type of its name.
pub mod unannotated {
    pub struct Helper {}
}

/// The type that `#[reversible]` declares under the name of a free function. A `use` of the function brings the
/// type along, since they live in different namespaces.
#[doc(hidden)]
#[macro_export]
macro_rules! __helper {
    ($($function:tt)*) => {
        $crate::__private::apply::after((), {
            use $crate::__private::unannotated::*;
            use $($function)* as Helper;
            Helper {}
        })
    };
}
