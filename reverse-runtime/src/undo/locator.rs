//! Remembering which element an alias points to, so that the inverse can find it again.
//!
//! A forward form notes the index or key in a [`Slot`] as the alias is made, and logs it after each
//! change through the alias. The borrow checker keeps the container still in between.

use super::index::ReversibleIndex;
use super::witness::{Witness, witness};
use crate::Tape;
use std::any::Any;
use std::cell::Cell;
use std::ops::DerefMut;

pub struct Slot<L>(Cell<Option<L>>);

impl<L: Clone> Slot<L> {
    #[inline]
    pub fn empty() -> Self {
        Self(Cell::new(None))
    }

    #[inline]
    pub fn set(&self, locator: L) {
        self.0.set(Some(locator));
    }

    /// For an alias that outlives the next step of its iterator.
    #[inline]
    pub fn copy_from(&self, other: &Self) {
        self.0.set(other.peek());
    }

    #[inline]
    fn peek(&self) -> Option<L> {
        let locator = self.0.take();
        self.0.set(locator.clone());
        locator
    }

    #[inline]
    pub(super) fn get(&self) -> L {
        self.peek().expect("an alias is noted before it is used")
    }
}

/// Where a locator goes: a [`Slot`], or `()` when the inverse can compute it.
pub trait Note<L> {
    fn note_if(&self, locator: impl FnOnce() -> Option<L>);

    #[inline]
    fn note(&self, locator: impl FnOnce() -> L) {
        self.note_if(|| Some(locator()));
    }
}

impl<L: Clone> Note<L> for Slot<L> {
    #[inline]
    fn note_if(&self, locator: impl FnOnce() -> Option<L>) {
        self.0.set(locator());
    }
}

impl<L> Note<L> for () {
    #[inline]
    fn note_if(&self, _: impl FnOnce() -> Option<L>) {}
}

/// The place of an element in a list. In a loop over the list it is the number of the pass.
#[derive(Clone, Copy)]
pub struct Position(pub(super) usize);

/// A key of a map, or what stood between square brackets.
#[derive(Clone)]
pub struct Key<K>(pub(super) K);

/// Which of several aliases a condition chose.
#[derive(Clone, Copy)]
pub struct Way(pub usize);

impl Slot<Position> {
    #[inline]
    pub fn save(&self, tape: &mut Tape) {
        tape.push_count(self.get().0);
    }

    #[inline]
    pub fn save_in_pass(&self, _: &mut Tape) {}
}

impl<K> Slot<Key<K>> {
    pub fn key(&self) -> Witness<K> {
        witness()
    }
}

impl<K: Clone + Send + 'static> Slot<Key<K>> {
    #[inline]
    pub fn save(&self, tape: &mut Tape) {
        push_key(self.get().0, tape);
    }

    #[inline]
    pub fn save_in_pass(&self, tape: &mut Tape) {
        self.save(tape);
    }

    /// For an inverse that holds an index.
    #[inline]
    pub fn load(&self, tape: &mut Tape) {
        self.set(Key(pop_key(tape)));
    }
}

impl<C: ?Sized + ReversibleIndex> Witness<C> {
    #[inline]
    pub fn held(self, slot: &Slot<Key<C::Index>>) -> C::Index {
        slot.get().0
    }
}

pub mod methods {
    pub use super::{HeldForeign as _, HeldWrapped as _};
}

/// A container that is copied has no index to hold, but its inverse must still compile.
pub trait HeldWrapped: Sized {
    fn held(self, _: &Slot<Key<usize>>) -> usize {
        super::unwind::diverged()
    }
}

impl<C: ?Sized + DerefMut> HeldWrapped for Witness<C> {}

pub trait HeldForeign {
    fn held<I>(&self, _: &Slot<Key<I>>) -> I {
        super::unwind::diverged()
    }
}

impl<C: ?Sized> HeldForeign for Witness<C> {}

impl Slot<Way> {
    #[inline]
    pub fn way(&self) -> usize {
        self.get().0
    }

    #[inline]
    pub fn save(&self, ways: usize, tape: &mut Tape) {
        tape.push_choice(self.way(), ways);
    }
}

/// A `usize` is nearly always a small index, so it is logged as a count.
#[inline]
pub(super) fn push_key<K: Send + 'static>(key: K, tape: &mut Tape) {
    match (&key as &dyn Any).downcast_ref() {
        Some(&index) => tape.push_count(index),
        None => tape.push(key),
    }
}

#[inline]
pub(super) fn pop_key<K: 'static>(tape: &mut Tape) -> K {
    let mut key: Option<K> = None;
    if let Some(index) = (&mut key as &mut dyn Any).downcast_mut() {
        *index = Some(tape.pop_count());
    }
    key.unwrap_or_else(|| tape.pop())
}

/// The slots of an iterator, as a list of nested pairs.
pub trait Slots {
    type Contents;
    fn read(&self) -> Self::Contents;
    fn write(&self, contents: Self::Contents);
}

impl Slots for () {
    type Contents = ();

    fn read(&self) {}

    fn write(&self, (): ()) {}
}

impl<L: Clone, Rest: Slots> Slots for (&Slot<L>, Rest) {
    type Contents = (Option<L>, Rest::Contents);

    fn read(&self) -> Self::Contents {
        (self.0.peek(), self.1.read())
    }

    fn write(&self, (locator, rest): Self::Contents) {
        self.0.0.set(locator);
        self.1.write(rest);
    }
}
