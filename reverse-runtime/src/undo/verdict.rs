//! What came of a function's proof, and the copies that stand in for what it could not prove.

use super::assign::{Restore, Snapshot};
use super::unwind::diverged;
use super::witness::{Witness, witness};
use crate::Tape;
use std::any::type_name;

pub mod methods {
    pub use super::{Failed as _, NotCopied as _};
}

/// One guess. `Flag` is the type of an integer literal, which stays open unless a check fails and makes it `u8`.
pub type Site<Flag> = Witness<Flag>;

#[inline(always)]
pub fn site<Flag>(_: Flag) -> Site<Flag> {
    witness()
}

impl Site<i32> {
    #[inline(always)]
    pub fn settled(self) -> Proved {
        Proved
    }
}

pub trait Failed: Sized {
    #[inline(always)]
    fn settled(self) -> Unproved {
        Unproved
    }
}

impl Failed for Site<u8> {}

#[derive(Clone, Copy)]
pub struct Proved;

#[derive(Clone, Copy)]
pub struct Unproved;

/// Whether a function is another than the one that declared the type `Forms`, as where a `use ..::*` brings in both
/// and only the first is hidden. No type can show this, but the optimiser folds the test away.
#[inline(always)]
pub fn is_stranger<Function, Forms>(_: Witness<Function>, _: Witness<Forms>) -> bool {
    let forms = type_name::<Forms>();
    let generics = type_name::<Function>().strip_prefix(forms);
    let is_fallback = forms.starts_with("reverse_runtime::undo::");
    !is_fallback && !generics.is_some_and(|rest| matches!(rest.as_bytes(), [] | [b'<', ..]))
}

/// For a function in which no copy may stand in.
#[inline(always)]
#[track_caller]
pub fn refuse_stranger<Function, Forms>(function: Witness<Function>, forms: Witness<Forms>) {
    assert!(
        !is_stranger(function, forms),
        "`{}` has no inverse, and hides the annotated `{}`; rename one of them",
        type_name::<Function>(),
        type_name::<Forms>()
    );
}

#[diagnostic::on_unimplemented(
    message = "this cannot be computed back, and no copy may stand in for it",
    label = "cannot be undone",
    note = "put `#[reversible]` on the helper; if it is in another block and its result is used, also name it \
            with `#[reversible(calls(helper))]`",
    note = "or accept a copy with `#[reversible(snapshot(self.field))]`",
    note = "no copy is made under `no_copies`, nor in a function with a type parameter that its state lacks"
)]
pub trait Computed {}

#[diagnostic::do_not_recommend]
impl Computed for Proved {}

#[inline(always)]
pub fn without_copy(_: impl Computed) {}

impl Proved {
    #[inline(always)]
    pub fn failed(self) -> bool {
        false
    }

    #[inline(always)]
    pub fn or<Other>(self, other: Other) -> Other {
        other
    }

    #[inline(always)]
    pub fn and<Other>(self, _: Other) -> Self {
        self
    }

    #[inline(always)]
    pub fn opposite(self) -> Unproved {
        Unproved
    }

    #[inline(always)]
    pub fn mark<Flag>(self, _: Site<Flag>) {}

    #[inline(always)]
    pub fn leave_if_failed(self) {}

    /// What follows is not checked for borrows.
    pub fn enter(self) -> ! {
        diverged()
    }

    #[inline(always)]
    pub fn copies<T: ?Sized>(self, _: &T) {}
}

impl Unproved {
    #[inline(always)]
    pub fn failed(self) -> bool {
        true
    }

    #[inline(always)]
    pub fn or<Other>(self, _: Other) -> Self {
        self
    }

    #[inline(always)]
    pub fn and<Other>(self, other: Other) -> Other {
        other
    }

    #[inline(always)]
    pub fn opposite(self) -> Proved {
        Proved
    }

    #[inline(always)]
    pub fn mark(self, _: Site<u8>) {}

    pub fn leave_if_failed(self) -> ! {
        diverged()
    }

    #[inline(always)]
    pub fn enter(self) {}

    #[inline(always)]
    pub fn copies<T: ?Sized + Snapshot>(self, _: &T) {}
}

/// What a proof does with the places that need a copy, besides saying whether the function must run as written.
#[derive(Clone, Copy, PartialEq)]
pub enum Copies {
    Leave,
    Save,
    Restore,
}

/// The proof demands `Clone` wherever a copy can be needed, so these two compile for any type.
impl<T: ?Sized + Snapshot + Restore> Witness<T> {
    #[inline]
    pub fn copy_of(self, place: &T) -> T::Copy {
        place.copy()
    }

    #[inline]
    pub fn put_back(self, place: &mut T, tape: &mut Tape) {
        place.restore(tape);
    }
}

pub trait NotCopied: Sized {
    /// Only [`is_stranger`] leads here.
    fn copy_of<T: ?Sized>(self, _: &T) {
        panic!(
            "a function without `#[reversible]` hides an annotated one of the same name, and `{}` is not `Clone`",
            type_name::<T>()
        )
    }

    fn put_back<T: ?Sized>(self, _: &mut T, _: &mut Tape) {
        diverged()
    }
}

impl<T: ?Sized> NotCopied for Witness<T> {}

/// Has rustc warn at the verdict's line if it is [`Unproved`].
#[doc(hidden)]
#[macro_export]
macro_rules! __warnings {
    ($($name:ident $note:literal)*) => {
        #[allow(dead_code)]
        trait Reversible: ::core::marker::Sized {$(
            #[deprecated(note = $note)]
            #[inline(always)]
            fn $name(self) {}
        )*}
        impl Reversible for $crate::__private::proof::Unproved {}
        #[allow(dead_code)]
        trait Quiet: ::core::marker::Sized {$(
            #[inline(always)]
            fn $name(self) {}
        )*}
        impl Quiet for $crate::__private::proof::Proved {}
    };
}
