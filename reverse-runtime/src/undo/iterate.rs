//! Iterators over `&mut` elements that note where each one came from as they yield it.
//!
//! Most adapters hand an item on before they ask for the next, so the slot still names it when the
//! handler sees it. Those that hold items back go through [`picking`].

use super::lend::{Contiguous, MapFind};
use super::locator::{Key, Note, Position, Slots, Way, pop_key};
use super::unwind::diverged;
use crate::Tape;
use crate::containers::bounds::Copied;
use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap, VecDeque, btree_map, hash_map, vec_deque};
use std::hash::{BuildHasher, Hash};
use std::iter::{Enumerate, Map};
use std::ops::{Bound, Deref, Range, RangeBounds};
use std::{option, slice};

pub mod methods {
    pub use super::{
        Chunks as _, DequeIterate as _, HashIterate as _, HashMapIterate as _, ListIterate as _,
        MapIterate as _,
    };
}

/// Its type can be named and has no destructor, as with the iterators that it stands for. An `impl Iterator`
/// would keep the container borrowed to the end of a `match` on one of its items.
pub struct Noting<'note, I: Iterator, N, L> {
    items: I,
    note: &'note N,
    locate: fn(&I::Item, usize) -> L,
    /// What `locate` needs besides the item.
    detail: usize,
}

impl<I: Iterator, N: Note<L>, L> Noting<'_, I, N, L> {
    #[inline]
    fn noted(&self, item: Option<I::Item>) -> Option<I::Item> {
        item.inspect(|item| self.note.note(|| (self.locate)(item, self.detail)))
    }
}

impl<I: Iterator, N: Note<L>, L> Iterator for Noting<'_, I, N, L> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        let item = self.items.next();
        self.noted(item)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<I::Item> {
        let item = self.items.nth(skipped);
        self.noted(item)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}

impl<I: DoubleEndedIterator, N: Note<L>, L> DoubleEndedIterator for Noting<'_, I, N, L> {
    #[inline]
    fn next_back(&mut self) -> Option<I::Item> {
        let item = self.items.next_back();
        self.noted(item)
    }
}

impl<I: ExactSizeIterator, N: Note<L>, L> ExactSizeIterator for Noting<'_, I, N, L> {}

/// The second of each pair.
type Seconds<I, A, B> = Map<I, fn((A, B)) -> B>;
type Numbered<'note, I, N, L> = Seconds<Noting<'note, Enumerate<I>, N, L>, usize, <I as Iterator>::Item>;

#[inline]
fn by_position<I: Iterator, N: Note<L>, L>(
    items: I,
    note: &N,
    detail: usize,
    locate: fn(&(usize, I::Item), usize) -> L,
) -> Numbered<'_, I, N, L> {
    Noting { items: items.enumerate(), note, locate, detail }.map(|(_, item)| item)
}

#[inline]
fn by_key<'a, K: 'a + Clone, V, I: Iterator<Item = (&'a K, V)>, N>(
    items: I,
    note: &N,
) -> Noting<'_, I, N, Key<K>> {
    Noting { items, note, locate: |(key, _), _| Key((*key).clone()), detail: 0 }
}

pub trait ListIterate {
    type Items<'a>: Iterator
    where
        Self: 'a;

    fn raw__items(&mut self) -> Self::Items<'_>;

    #[inline]
    fn iter_mut__lend<'note, N: Note<Position>>(
        &mut self,
        note: &'note N,
    ) -> Numbered<'note, Self::Items<'_>, N, Position> {
        by_position(self.raw__items(), note, 0, |(position, _), _| Position(*position))
    }
}

macro_rules! list_iterate {
    ($([$($generics:tt)*] $container:ty => $module:ident),*) => {$(
        impl<$($generics)*> ListIterate for $container {
            type Items<'a>
                = $module::IterMut<'a, T>
            where
                Self: 'a;

            #[inline]
            fn raw__items(&mut self) -> Self::Items<'_> {
                self.iter_mut()
            }
        }
    )*};
}

list_iterate!(
    [T] [T] => slice, [T, const LENGTH: usize] [T; LENGTH] => slice, [T] Vec<T> => slice,
    [T] VecDeque<T> => vec_deque, [T] Option<T> => option
);

pub trait DequeIterate<T> {
    fn range_mut__lend<'note, N: Note<Position>>(
        &mut self,
        range: impl RangeBounds<usize>,
        note: &'note N,
    ) -> Numbered<'note, vec_deque::IterMut<'_, T>, N, Position>;
}

impl<T> DequeIterate<T> for VecDeque<T> {
    #[track_caller]
    fn range_mut__lend<'note, N: Note<Position>>(
        &mut self,
        range: impl RangeBounds<usize>,
        note: &'note N,
    ) -> Numbered<'note, vec_deque::IterMut<'_, T>, N, Position> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(start) => start.wrapping_add(1),
            Bound::Unbounded => 0,
        };
        by_position(self.range_mut(range), note, start, |(position, _), start| Position(start + position))
    }
}

type Span = Key<Range<usize>>;

fn span_of_chunk<T>((at, chunk): &(usize, &mut [T]), size: usize) -> Span {
    Key(at * size..at * size + chunk.len())
}

pub trait Chunks: Contiguous {
    #[track_caller]
    fn chunks_mut__lend<'note, N: Note<Span>>(
        &mut self,
        size: usize,
        note: &'note N,
    ) -> Numbered<'note, slice::ChunksMut<'_, Self::Item>, N, Span> {
        by_position(self.items().chunks_mut(size), note, size, span_of_chunk)
    }

    #[track_caller]
    fn chunks_exact_mut__lend<'note, N: Note<Span>>(
        &mut self,
        size: usize,
        note: &'note N,
    ) -> Numbered<'note, slice::ChunksExactMut<'_, Self::Item>, N, Span> {
        by_position(self.items().chunks_exact_mut(size), note, size, span_of_chunk)
    }
}

impl<C: ?Sized + Contiguous> Chunks for C {}

type Pairs<'note, 'a, K, V, N> = Noting<'note, btree_map::IterMut<'a, K, V>, N, Key<K>>;

pub trait MapIterate<K: 'static + Ord, V> {
    fn raw__map(&mut self) -> &mut BTreeMap<K, V>;

    fn iter_mut__lend<'note, N: Note<Key<K>>>(&mut self, note: &'note N) -> Pairs<'note, '_, K, V, N>
    where
        K: Copied,
    {
        by_key(self.raw__map().iter_mut(), note)
    }

    fn values_mut__lend<'note, N: Note<Key<K>>>(
        &mut self,
        note: &'note N,
    ) -> Seconds<Pairs<'note, '_, K, V, N>, &K, &mut V>
    where
        K: Copied,
    {
        self.iter_mut__lend(note).map(|(_, value)| value)
    }

    #[track_caller]
    fn range_mut__lend<'note, Q: ?Sized + Ord, N: Note<Key<K>>>(
        &mut self,
        range: impl RangeBounds<Q>,
        note: &'note N,
    ) -> Noting<'note, btree_map::RangeMut<'_, K, V>, N, Key<K>>
    where
        K: Copied + Borrow<Q>,
    {
        by_key(self.raw__map().range_mut(range), note)
    }

    fn item__find(&mut self, tape: &mut Tape) -> (&K, &mut V) {
        let mut rest: btree_map::RangeMut<K, V> = self.raw__map().range_mut(pop_key::<K>(tape)..);
        rest.next().unwrap_or_else(|| diverged())
    }

    fn item__find_in_pass(&mut self, _pass: usize, tape: &mut Tape) -> (&K, &mut V) {
        self.item__find(tape)
    }
}

impl<K: 'static + Ord, V> MapIterate<K, V> for BTreeMap<K, V> {
    fn raw__map(&mut self) -> &mut Self {
        self
    }
}

pub trait HashIterate<K, V> {
    type Pairs<'a>: Iterator<Item = (&'a K, &'a mut V)>
    where
        Self: 'a,
        K: 'a,
        V: 'a;

    fn raw__pairs(&mut self) -> Self::Pairs<'_>;

    fn values_mut__lend<'note, N: Note<Key<K>>>(
        &mut self,
        note: &'note N,
    ) -> Seconds<Noting<'note, Self::Pairs<'_>, N, Key<K>>, &K, &mut V>
    where
        K: Copied,
    {
        by_key(self.raw__pairs(), note).map(|(_, value)| value)
    }
}

impl<K, V, S> HashIterate<K, V> for HashMap<K, V, S> {
    type Pairs<'a>
        = hash_map::IterMut<'a, K, V>
    where
        Self: 'a;

    fn raw__pairs(&mut self) -> Self::Pairs<'_> {
        self.iter_mut()
    }
}

/// A key as the tape gave it back. A `HashMap` lends no key together with its value.
pub struct LoggedKey<K>(K);

impl<K> Deref for LoggedKey<K> {
    type Target = K;

    fn deref(&self) -> &K {
        &self.0
    }
}

pub trait HashMapIterate<K: 'static, V>: HashIterate<K, V> + MapFind<K, V> {
    fn iter_mut__lend<'note, N: Note<Key<K>>>(
        &mut self,
        note: &'note N,
    ) -> Noting<'note, Self::Pairs<'_>, N, Key<K>>
    where
        K: Copied,
    {
        by_key(self.raw__pairs(), note)
    }

    /// The inverse computes nothing from a lent key, so only the value must be the map's own.
    fn item__find(&mut self, tape: &mut Tape) -> (LoggedKey<K>, &mut V) {
        let key = pop_key(tape);
        let value = self.raw__at_key(&key).unwrap_or_else(|| diverged());
        (LoggedKey(key), value)
    }

    fn item__find_in_pass(&mut self, _pass: usize, tape: &mut Tape) -> (LoggedKey<K>, &mut V) {
        self.item__find(tape)
    }
}

impl<K: 'static + Hash + Eq, V, S: BuildHasher> HashMapIterate<K, V> for HashMap<K, V, S> {}

/// One side of a `chain`.
#[inline]
pub fn tagged<I: IntoIterator, N: Note<Way>>(
    items: I,
    way: usize,
    note: &N,
) -> Noting<'_, I::IntoIter, N, Way> {
    Noting { items: items.into_iter(), note, locate: |_, way| Way(way), detail: way }
}

/// The receiver of `unwrap_or`.
#[inline]
pub fn present<T>(alias: Option<T>, note: &impl Note<Way>) -> Option<T> {
    note.note(|| Way(alias.is_none().into()));
    alias
}

/// An array of aliases.
#[inline]
pub fn numbered<I: IntoIterator, N: Note<Way>>(aliases: I, note: &N) -> Numbered<'_, I::IntoIter, N, Way> {
    by_position(aliases.into_iter(), note, 0, |(way, _), _| Way(*way))
}

/// Leaves in `slots` what they held when the picked item was yielded.
pub fn picking<I: Iterator, S: Slots>(items: I, slots: S) -> Picking<I, S> {
    Picking { items, slots }
}

pub struct Picking<I, S> {
    items: I,
    slots: S,
}

macro_rules! picks {
    ($($name:ident $(<$key:ident>)? ($($judge:ident: $type:ty => $adapted:expr)?);)*) => {
        impl<I: Iterator, S: Slots> Picking<I, S> {$(
            pub fn $name $(<$key: Ord>)? (self $(, mut $judge: $type)?) -> Option<I::Item> {
                let (item, contents) = self.items.map(|item| (item, self.slots.read())).$name($($adapted)?)?;
                self.slots.write(contents);
                Some(item)
            }
        )*}
    };
}

picks! {
    last();
    min_by(order: impl FnMut(&I::Item, &I::Item) -> Ordering => |a, b| order(&a.0, &b.0));
    max_by(order: impl FnMut(&I::Item, &I::Item) -> Ordering => |a, b| order(&a.0, &b.0));
    min_by_key<K>(key: impl FnMut(&I::Item) -> K => |located| key(&located.0));
    max_by_key<K>(key: impl FnMut(&I::Item) -> K => |located| key(&located.0));
}

impl<I: Iterator<Item: Ord>, S: Slots> Picking<I, S> {
    pub fn min(self) -> Option<I::Item> {
        self.min_by(Ord::cmp)
    }

    pub fn max(self) -> Option<I::Item> {
        self.max_by(Ord::cmp)
    }
}
