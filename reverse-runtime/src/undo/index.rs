//! `[]` and `*` on the way to a place that changes.

use super::locator::{Key, Note, pop_key, push_key};
use crate::Tape;
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::DerefMut;

/// Lets a handler change state through `container[index]`.
///
/// Implement it for your own type to promise that its `index_mut` only hands out an element: it changes
/// nothing itself, and finds the same element whenever it is given the same index.
///
/// ```
/// use reverse_runtime::{ReversibleIndex, Tape, reversible};
/// use std::ops::{Index, IndexMut};
///
/// struct Grid([u32; 9]);
///
/// impl Index<(usize, usize)> for Grid {
///     type Output = u32;
///     fn index(&self, (row, column): (usize, usize)) -> &u32 { &self.0[3 * row + column] }
/// }
///
/// impl IndexMut<(usize, usize)> for Grid {
///     fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut u32 { &mut self.0[3 * row + column] }
/// }
///
/// impl ReversibleIndex for Grid {
///     type Index = (usize, usize);
/// }
///
/// #[reversible]
/// fn visit(grid: &mut Grid, row: usize) {
///     grid[(row, row.min(1))] += 1;
/// }
///
/// let (mut grid, mut tape) = (Grid([0; 9]), Tape::new());
/// visit_forward(&mut grid, 2, &mut tape);
/// assert_eq!(grid[(2, 1)], 1);
/// visit_reverse(&mut grid, 2, &mut tape);
/// assert_eq!(grid.0, [0; 9]);
/// ```
pub trait ReversibleIndex {
    /// What stands between the brackets.
    type Index: Clone + Send + 'static;
}

macro_rules! indexed_by_position {
    ($([$($generics:tt)*] $container:ty),*) => {$(
        impl<$($generics)*> ReversibleIndex for $container {
            type Index = usize;
        }
    )*};
}

indexed_by_position!([T] [T], [T, const N: usize] [T; N], [T] Vec<T>, [T] VecDeque<T>, [] str, [] String);

impl<C: ?Sized + ReversibleIndex> ReversibleIndex for Box<C> {
    type Index = C::Index;
}

impl<C: ?Sized + ReversibleIndex> ReversibleIndex for &mut C {
    type Index = C::Index;
}

/// Lets a handler change state through a type of your own that implements `DerefMut`.
///
/// Implement it to promise that `deref_mut` only hands out a part of the value, always the same one, and
/// changes nothing itself. Methods are not looked up through it: write `(*self.wrapper).push(item)`.
pub trait ReversibleDeref: DerefMut {}

impl<T: ?Sized> ReversibleDeref for Box<T> {}
impl<T: ?Sized> ReversibleDeref for &mut T {}
impl<T> ReversibleDeref for Vec<T> {}
impl ReversibleDeref for String {}

/// Notes an index on its way into the brackets.
#[inline]
pub fn index<I: Clone>(index: I, note: &impl Note<Key<I>>) -> I {
    note.note(|| Key(index.clone()));
    index
}

#[inline]
pub fn save_index<I: Clone + Send + 'static>(index: &I, tape: &mut Tape) {
    push_key(index.clone(), tape);
}

/// Gives a logged index the type that its container takes.
pub struct Indices<C: ?Sized>(PhantomData<C>);

#[inline]
pub fn indices<C: ?Sized>(_container: &C) -> Indices<C> {
    Indices(PhantomData)
}

impl<C: ?Sized + ReversibleIndex> Indices<C> {
    #[inline]
    pub fn pop_index(self, tape: &mut Tape) -> C::Index {
        pop_key(tape)
    }
}

pub mod methods {
    pub use super::{ForeignIndices as _, WrappedIndices as _};
}

/// A container that is copied has no index to log, but its inverse must still compile.
pub trait WrappedIndices: Sized {
    fn pop_index(self, _: &mut Tape) -> usize {
        super::unwind::diverged()
    }
}

impl<C: ?Sized + DerefMut> WrappedIndices for Indices<C> {}

pub trait ForeignIndices {
    fn pop_index<I>(&self, _: &mut Tape) -> I {
        super::unwind::diverged()
    }
}

impl<C: ?Sized> ForeignIndices for Indices<C> {}
