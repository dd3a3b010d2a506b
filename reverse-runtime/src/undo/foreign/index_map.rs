//! What an `IndexMap` lends, and its entries.

use crate::containers::bounds::Copied;
use crate::undo::checks::{self, Replayable};
use crate::undo::entry::{Entries, Entry, Occupied, Vacant};
use crate::undo::iterate::{HashIterate, ListIterate};
use crate::undo::lend::MapFind;
use crate::undo::locator::{Key, Note};
use crate::undo::unwind::diverged;
use crate::{ReversibleIndex, Tape};
use indexmap::map::{self, OccupiedEntry, VacantEntry};
use indexmap::{Equivalent, IndexMap, set};
use std::hash::{BuildHasher, Hash};

type Lent<'a, K, V> = (&'a K, &'a mut V);

pub trait IndexMapLend<K, V, S> {
    fn raw__index_map(&mut self) -> &mut IndexMap<K, V, S>;

    #[inline]
    fn get_mut__lend<'a, Q>(&'a mut self, key: &Q, note: &impl Note<Key<K>>) -> Option<&'a mut V>
    where
        K: Copied,
        Q: ?Sized + Hash + Equivalent<K>,
        S: 'a + BuildHasher,
    {
        let (_, key, value) = self.raw__index_map().get_full_mut(key)?;
        note.note(|| Key(key.clone()));
        Some(value)
    }

    #[inline]
    fn get_index_mut__lend<'a>(&'a mut self, index: usize) -> Option<Lent<'a, K, V>>
    where
        S: 'a,
    {
        self.raw__index_map().get_index_mut(index)
    }

    #[inline]
    fn first_mut__lend<'a>(&'a mut self) -> Option<Lent<'a, K, V>>
    where
        S: 'a,
    {
        self.raw__index_map().first_mut()
    }

    #[inline]
    fn last_mut__lend<'a>(&'a mut self) -> Option<Lent<'a, K, V>>
    where
        S: 'a,
    {
        self.raw__index_map().last_mut()
    }

    #[inline]
    fn item__find<'a>(&'a mut self, tape: &mut Tape) -> Lent<'a, K, V>
    where
        S: 'a,
    {
        self.item__find_in_pass(tape.pop_count(), tape)
    }

    #[inline]
    fn item__find_in_pass<'a>(&'a mut self, pass: usize, _: &mut Tape) -> Lent<'a, K, V>
    where
        S: 'a,
    {
        self.get_index_mut__lend(pass).unwrap_or_else(|| diverged())
    }
}

impl<K, V, S> IndexMapLend<K, V, S> for IndexMap<K, V, S> {
    #[inline]
    fn raw__index_map(&mut self) -> &mut Self {
        self
    }
}

impl<K: 'static + Hash + Eq, V, S: BuildHasher> MapFind<K, V> for IndexMap<K, V, S> {
    #[inline]
    fn raw__at_key(&mut self, key: &K) -> Option<&mut V> {
        self.get_mut(key)
    }
}

impl<K, V, S> ListIterate for IndexMap<K, V, S> {
    type Items<'a>
        = map::IterMut<'a, K, V>
    where
        Self: 'a;

    #[inline]
    fn raw__items(&mut self) -> Self::Items<'_> {
        self.iter_mut()
    }
}

impl<K, V, S> HashIterate<K, V> for IndexMap<K, V, S> {
    type Pairs<'a>
        = map::IterMut<'a, K, V>
    where
        Self: 'a;

    #[inline]
    fn raw__pairs(&mut self) -> Self::Pairs<'_> {
        self.iter_mut()
    }
}

impl<K, V, S> ReversibleIndex for IndexMap<K, V, S> {
    type Index = usize;
}

impl<K, V> Replayable for map::Iter<'_, K, V> {}
impl<T> Replayable for set::Iter<'_, T> {}
impl<K, V> checks::Entry for map::Entry<'_, K, V> {}
impl<K, V> checks::Vacant for VacantEntry<'_, K, V> {}
impl<K, V> checks::Occupied for OccupiedEntry<'_, K, V> {}
impl<K, V> checks::Indexed for OccupiedEntry<'_, K, V> {}

impl<K: 'static + Hash + Eq, V, S: BuildHasher> Entries<K, V> for IndexMap<K, V, S> {
    type Entry<'a>
        = map::Entry<'a, K, V>
    where
        Self: 'a;

    #[inline]
    fn entry__lend(&mut self, key: K, note: &impl Note<Key<K>>) -> Self::Entry<'_>
    where
        K: Copied,
    {
        note.note(|| Key(key.clone()));
        self.entry(key)
    }

    fn raw__put_back(&mut self, key: K, value: V, tape: &mut Tape) {
        let (last, _) = self.insert_full(key, value);
        let (shifted, index) = (tape.pop_bit(), tape.pop_count());
        if shifted { self.move_index(last, index) } else { self.swap_indices(last, index) }
    }

    #[inline]
    fn raw__take_out(&mut self, _: &K) -> Option<V> {
        self.pop().map(|(_, value)| value)
    }
}

impl<'a, K, V> Entry<'a, K, V> for map::Entry<'a, K, V> {
    #[inline]
    fn or_insert_with_key__forward(self, make: impl FnOnce(&K) -> V, tape: &mut Tape) -> &'a mut V {
        let vacant = matches!(self, Self::Vacant(_));
        let value = self.or_insert_with_key(make);
        tape.push_bit(vacant);
        value
    }
}

impl<'a, K, V> Vacant<'a, V> for VacantEntry<'a, K, V> {
    #[inline]
    fn entry_insert__forward(self, value: V, tape: &mut Tape) -> &'a mut V {
        let value = self.insert(value);
        tape.push_bit(false);
        value
    }
}

/// An entry whose removal shifts the later ones.
struct Shifting<'a, K, V>(OccupiedEntry<'a, K, V>);

impl<K, V> Occupied<K, V> for OccupiedEntry<'_, K, V> {
    #[inline]
    fn raw__pair(&self) -> (&K, &V) {
        (self.key(), self.get())
    }

    #[inline]
    fn raw__swap_value(&mut self, value: V) -> V {
        self.insert(value)
    }

    fn raw__into_pair(self, tape: &mut Tape) -> (K, V) {
        tape.push_count(self.index());
        tape.push_bit(false);
        self.swap_remove_entry()
    }

    fn entry__shifting(self) -> impl Occupied<K, V> {
        Shifting(self)
    }
}

impl<K, V> Occupied<K, V> for Shifting<'_, K, V> {
    fn raw__pair(&self) -> (&K, &V) {
        self.0.raw__pair()
    }

    fn raw__swap_value(&mut self, value: V) -> V {
        self.0.insert(value)
    }

    fn raw__into_pair(self, tape: &mut Tape) -> (K, V) {
        tape.push_count(self.0.index());
        tape.push_bit(true);
        self.0.shift_remove_entry()
    }
}
