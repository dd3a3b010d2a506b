//! The methods of `IndexMap` that take a key or a closure.

use super::{
    Copies, Gap, Indexed, as_in_indexmap, copy_found, put_back, removals, remove, remove_newest, restore_all,
    rewrite, rewrites,
};
use crate::Tape;
use crate::containers::bounds::{Copied, Saved};
use crate::containers::log::{change_each, copy_or_put_back, undo_each, undone_by};
use crate::containers::map::{IntoPair, cloned};
use indexmap::{Equivalent, IndexMap};
use std::borrow::BorrowMut;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash};
use std::ops::RangeBounds;

impl<K: Hash + Eq, V, S: BuildHasher> Indexed<(K, V)> for IndexMap<K, V, S> {
    as_in_indexmap!((K, V));
}

#[diagnostic::do_not_recommend]
impl<K: Clone + Hash + Eq, V: Clone, S: BuildHasher> Copies<(K, V)> for IndexMap<K, V, S> {
    fn copy_at(&self, index: usize) -> Option<(K, V)> {
        self.get_index(index).map(cloned)
    }
}

/// Logs what `insert_full` gave.
#[inline]
fn log_insertion<V: Saved>((index, old): (usize, Option<V>), len: usize, tape: &mut Tape) {
    if old.is_some() {
        tape.push_choice(index, len);
    }
    tape.push_optional(old);
}

pub trait IndexMapMethods<K: Hash + Eq, V, S: BuildHasher>:
    Indexed<(K, V)> + BorrowMut<IndexMap<K, V, S>>
{
    #[inline]
    fn insert_full__forward(&mut self, key: K, value: V, tape: &mut Tape) -> (usize, Option<V>)
    where
        V: Copied,
    {
        let map = self.borrow_mut();
        let (index, old) = map.insert_full(key, value);
        let (old, copy) = old.map(|old| copy_or_put_back(old, V::clone, |old| map[index] = old)).unzip();
        log_insertion((index, old), map.len(), tape);
        (index, copy)
    }

    #[inline]
    fn insert__forward(&mut self, key: K, value: V, tape: &mut Tape) -> Option<V>
    where
        V: Copied,
    {
        self.insert_full__forward(key, value, tape).1
    }

    #[inline]
    fn insert__discard(&mut self, key: K, value: V, tape: &mut Tape)
    where
        V: Saved,
    {
        log_insertion(self.borrow_mut().insert_full(key, value), self.length(), tape);
    }

    #[inline]
    fn insert_full__discard(&mut self, key: K, value: V, tape: &mut Tape)
    where
        V: Saved,
    {
        self.insert__discard(key, value, tape);
    }

    #[inline]
    fn insert__reverse(&mut self, tape: &mut Tape)
    where
        V: 'static,
    {
        let Some(old) = tape.pop_optional() else { return remove_newest(self) };
        let index = tape.pop_choice(self.length());
        self.borrow_mut()[index] = old;
    }

    undone_by!(Self::insert__reverse: insert_full__reverse where V);

    fn extend__forward<I: IntoIterator<Item: IntoPair<K, V>>>(&mut self, pairs: I, tape: &mut Tape)
    where
        V: Saved,
    {
        let insert = |map: &mut Self, (key, value), tape: &mut Tape| map.insert__discard(key, value, tape);
        change_each(self, pairs.into_iter().map(IntoPair::into_pair), tape, insert, Self::insert__reverse);
    }

    fn extend__reverse(&mut self, tape: &mut Tape)
    where
        V: 'static,
    {
        undo_each(self, tape, Self::insert__reverse);
    }

    #[inline]
    fn raw__index_of<Q: ?Sized + Hash + Equivalent<K>>(&self, key: &Q) -> Option<usize> {
        self.borrow().get_index_of(key)
    }

    removals! {
        [Q: ?Sized + Hash + Equivalent<K>] (key: &Q) -> Option<V> where [K, V] [V: Copied],
        Self::raw__index_of, |map: &Self, index: Option<usize>| index.map(|index| map.borrow()[index].clone());
        Swap: swap_remove__forward, swap_remove__discard, swap_remove__reverse;
        Shift: shift_remove__forward, shift_remove__discard, shift_remove__reverse;
    }

    removals! {
        [Q: ?Sized + Hash + Equivalent<K>] (key: &Q) -> Option<(K, V)> where [K, V] [Self: Copies<(K, V)>],
        Self::raw__index_of, copy_found;
        Swap: swap_remove_entry__forward, swap_remove_entry__discard, swap_remove_entry__reverse;
        Shift: shift_remove_entry__forward, shift_remove_entry__discard, shift_remove_entry__reverse;
    }

    rewrites! {
        (K, V);
        retain(keep: impl FnMut(&K, &mut V) -> bool): retain__forward, retain__reverse;
        sort_keys() where K: sort_keys__forward, sort_keys__reverse;
        sort_by(order: impl FnMut(&K, &V, &K, &V) -> Ordering): sort_by__forward, sort_by__reverse;
        sort_by_key<R>(rank: impl FnMut(&K, &V) -> R): sort_by_key__forward, sort_by_key__reverse;
        sort_by_cached_key<R>(rank: impl FnMut(&K, &V) -> R):
            sort_by_cached_key__forward, sort_by_cached_key__reverse;
        sort_unstable_keys() where K: sort_unstable_keys__forward, sort_unstable_keys__reverse;
        sort_unstable_by(order: impl FnMut(&K, &V, &K, &V) -> Ordering):
            sort_unstable_by__forward, sort_unstable_by__reverse;
        sort_unstable_by_key<R>(rank: impl FnMut(&K, &V) -> R):
            sort_unstable_by_key__forward, sort_unstable_by_key__reverse;
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> IndexMapMethods<K, V, S> for IndexMap<K, V, S> {}
