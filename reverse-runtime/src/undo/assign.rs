//! Destructive assignment (rule T6): the old value goes to the tape.

use crate::Tape;
use crate::containers::bounds::{Copied, Saved};

/// A value, sized or not, of which a copy can be saved.
#[diagnostic::on_unimplemented(
    message = "a copy of `{Self}` must be saved here, and cannot be made",
    label = "undoing this needs the value as it is now",
    note = "derive `Clone` for it; it must also be `Send` and hold no borrows"
)]
pub trait Snapshot {
    type Copy: Saved;

    fn copy(&self) -> Self::Copy;

    #[inline]
    fn save(&self, tape: &mut Tape) {
        tape.push(self.copy());
    }
}

#[diagnostic::do_not_recommend]
impl<T: Copied> Snapshot for T {
    type Copy = T;

    #[inline]
    fn copy(&self) -> T {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Copied> Snapshot for [T] {
    type Copy = Box<[T]>;

    fn copy(&self) -> Box<[T]> {
        self.into()
    }
}

#[diagnostic::do_not_recommend]
impl Snapshot for str {
    type Copy = Box<str>;

    fn copy(&self) -> Box<str> {
        self.into()
    }
}

/// The way back from a [`Snapshot`].
pub trait Restore {
    fn pop_boxed(tape: &mut Tape) -> Box<Self>;
    fn restore(&mut self, tape: &mut Tape);
}

impl<T: 'static> Restore for T {
    fn pop_boxed(tape: &mut Tape) -> Box<T> {
        Box::new(tape.pop())
    }

    #[inline]
    fn restore(&mut self, tape: &mut Tape) {
        *self = tape.pop();
    }
}

impl<T: 'static> Restore for [T] {
    fn pop_boxed(tape: &mut Tape) -> Box<[T]> {
        tape.pop()
    }

    fn restore(&mut self, tape: &mut Tape) {
        self.swap_with_slice(&mut Self::pop_boxed(tape));
    }
}

impl Restore for str {
    fn pop_boxed(tape: &mut Tape) -> Box<str> {
        tape.pop()
    }

    /// Safe code can change nothing in a `str` but the case of ASCII letters.
    fn restore(&mut self, tape: &mut Tape) {
        for (at, old) in Self::pop_boxed(tape).char_indices() {
            let letter = &mut self[at..at + old.len_utf8()];
            if old.is_ascii_uppercase() {
                letter.make_ascii_uppercase()
            } else {
                letter.make_ascii_lowercase()
            }
        }
    }
}

pub mod apply {
    use super::*;

    #[inline]
    pub fn assign<T: Saved>(place: &mut T, value: T, tape: &mut Tape) {
        tape.push(std::mem::replace(place, value));
    }

    /// `mem::replace`, where the handler goes on to use the old value. The result is a `T`, spelled so that the
    /// type which the caller expects cannot coerce `place` to another place.
    #[inline]
    pub fn replace<T: Copied>(place: &mut T, value: T, tape: &mut Tape) -> <T as ToOwned>::Owned {
        tape.push(place.clone());
        std::mem::replace(place, value)
    }

    /// Written `assigning(&mut place, tape).value = Some(..)`, so that the right side is evaluated first
    /// and still coerces to the type of the place.
    #[inline]
    pub fn assigning<'a, T: Saved>(place: &'a mut T, tape: &'a mut Tape) -> Assigning<'a, T> {
        Assigning { place, tape, value: None }
    }

    pub struct Assigning<'a, T: Saved> {
        place: &'a mut T,
        tape: &'a mut Tape,
        pub value: Option<T>,
    }

    impl<T: Saved> Drop for Assigning<'_, T> {
        #[inline]
        fn drop(&mut self) {
            if let Some(value) = self.value.take() {
                assign(self.place, value, self.tape);
            }
        }
    }

    /// Saves a copy of a place, after which anything may be done to it.
    #[inline]
    pub fn snapshot<'a, T: ?Sized + Snapshot>(place: &'a mut T, tape: &mut Tape) -> Lendable<'a, T> {
        place.save(tape);
        Lendable(place)
    }

    /// Keeps a coercion of the lent reference from changing the type that is saved.
    pub struct Lendable<'a, T: ?Sized>(&'a mut T);

    impl<'a, T: ?Sized> Lendable<'a, T> {
        #[inline]
        pub fn lend(self) -> &'a mut T {
            self.0
        }
    }
}

pub mod undo {
    use super::*;

    #[inline]
    pub fn restore<T: ?Sized + Restore>(place: &mut T, tape: &mut Tape) {
        place.restore(tape);
    }

    #[inline]
    pub fn swap<T>(one: &mut T, other: &mut T) {
        std::mem::swap(one, other);
    }
}
