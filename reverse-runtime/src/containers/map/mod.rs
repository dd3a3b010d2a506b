//! The methods of `HashMap`, `BTreeMap` and users' own maps.

pub(super) mod btree;

use super::ReversibleMap;
use super::bounds::{Copied, Saved};
use super::log::{change_each, copy_or_put_back, or_undo, out_of_step, undo_each, undone_by};
use crate::Tape;
use std::borrow::{Borrow, BorrowMut};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::iter::from_fn;
use std::mem;

/// What the undo needs of any map.
pub trait Map<K, V> {
    /// Std's `insert`: a key that is already there stays.
    fn put(&mut self, key: K, value: V) -> Option<V>;
    /// Removes a key that is there.
    fn delete(&mut self, key: &K);
    fn take_all(&mut self) -> Vec<(K, V)>;
}

/// A map that finds its keys by a `&Q`.
pub trait Lookup<Q: ?Sized, K, V> {
    fn take_pair(&mut self, key: &Q) -> Option<(K, V)>;
}

impl<K: Eq + Hash, V, S: BuildHasher> Map<K, V> for HashMap<K, V, S> {
    #[inline]
    fn put(&mut self, key: K, value: V) -> Option<V> {
        self.insert(key, value)
    }

    #[inline]
    fn delete(&mut self, key: &K) {
        self.remove(key).unwrap_or_else(|| out_of_step());
    }

    fn take_all(&mut self) -> Vec<(K, V)> {
        self.drain().collect()
    }
}

impl<Q: Eq + Hash + ?Sized, K: Borrow<Q> + Eq + Hash, V, S: BuildHasher> Lookup<Q, K, V>
    for HashMap<K, V, S>
{
    #[inline]
    fn take_pair(&mut self, key: &Q) -> Option<(K, V)> {
        self.remove_entry(key)
    }
}

impl<K: Ord, V> Map<K, V> for BTreeMap<K, V> {
    #[inline]
    fn put(&mut self, key: K, value: V) -> Option<V> {
        self.insert(key, value)
    }

    /// An only key came in without a comparison, and may not survive one (a wrapped NaN).
    #[inline]
    fn delete(&mut self, key: &K) {
        let removed = if self.len() == 1 { self.pop_first() } else { self.remove_entry(key) };
        removed.unwrap_or_else(|| out_of_step());
    }

    fn take_all(&mut self) -> Vec<(K, V)> {
        mem::take(self).into_iter().collect()
    }
}

impl<Q: Ord + ?Sized, K: Borrow<Q> + Ord, V> Lookup<Q, K, V> for BTreeMap<K, V> {
    #[inline]
    fn take_pair(&mut self, key: &Q) -> Option<(K, V)> {
        self.remove_entry(key)
    }
}

impl<M: ReversibleMap> Map<M::Key, M::Value> for M {
    #[inline]
    fn put(&mut self, key: M::Key, value: M::Value) -> Option<M::Value> {
        if let Some(old) = self.value_mut(&key) {
            return Some(mem::replace(old, value));
        }
        self.insert_pair(key, value);
        None
    }

    #[inline]
    fn delete(&mut self, key: &M::Key) {
        self.remove_pair(key).unwrap_or_else(|| out_of_step());
    }

    fn take_all(&mut self) -> Vec<(M::Key, M::Value)> {
        from_fn(|| self.remove_any_pair()).collect()
    }
}

impl<M: ReversibleMap> Lookup<M::Key, M::Key, M::Value> for M {
    #[inline]
    fn take_pair(&mut self, key: &M::Key) -> Option<(M::Key, M::Value)> {
        self.remove_pair(key)
    }
}

/// What `extend` takes.
pub trait IntoPair<K, V> {
    fn into_pair(self) -> (K, V);
}

impl<K, V> IntoPair<K, V> for (K, V) {
    fn into_pair(self) -> (K, V) {
        self
    }
}

impl<K: Copy, V: Copy> IntoPair<K, V> for (&K, &V) {
    fn into_pair(self) -> (K, V) {
        (*self.0, *self.1)
    }
}

pub(super) fn cloned<K: Clone, V: Clone>((key, value): (&K, &V)) -> (K, V) {
    (key.clone(), value.clone())
}

/// Key and value go apart, so that numbers among them need no tag and no padding.
#[inline]
fn log_removal<K: Saved, V: Saved>(removed: Option<(K, V)>, tape: &mut Tape) {
    let value = removed.map(|(key, value)| {
        tape.push(key);
        value
    });
    tape.push_optional(value);
}

#[inline]
fn undo_removal<K: 'static, V: 'static>(map: &mut impl Map<K, V>, tape: &mut Tape) {
    if let Some(value) = tape.pop_optional() {
        map.put(tape.pop(), value);
    }
}

/// Removes a pair, logs it, and returns what `copy` makes of it.
#[inline]
fn remove_and_copy<Q: ?Sized, K: Saved, V: Saved, C>(
    map: &mut (impl Map<K, V> + Lookup<Q, K, V>),
    key: &Q,
    tape: &mut Tape,
    copy: impl FnOnce(&(K, V)) -> C,
) -> Option<C> {
    let (removed, copy) = (map.take_pair(key))
        .map(|pair| copy_or_put_back(pair, copy, |(key, value)| drop(map.put(key, value))))
        .unzip();
    log_removal(removed, tape);
    copy
}

/// Puts back saved pairs, each of which has since been removed or had its value changed.
fn restore_pairs<K: 'static, V: 'static>(map: &mut impl Map<K, V>, tape: &mut Tape) {
    for (key, value) in tape.pop_run() {
        map.put(key, value);
    }
}

pub trait MapMethods<K, V>: Map<K, V> + Sized {
    #[inline]
    fn insert__forward(&mut self, key: K, value: V, tape: &mut Tape) -> Option<V>
    where
        K: Copied,
        V: Copied,
    {
        let copy = key.clone();
        let Some(old) = self.put(key, value) else {
            tape.push(copy);
            tape.push_optional::<V>(None);
            return None;
        };
        let (pair, old) =
            copy_or_put_back((copy, old), |(_, old)| old.clone(), |(key, old)| drop(self.put(key, old)));
        log_removal(Some(pair), tape);
        Some(old)
    }

    /// The map keeps the key, so even this needs a copy of it to find the pair again.
    #[inline]
    fn insert__discard(&mut self, key: K, value: V, tape: &mut Tape)
    where
        K: Copied,
        V: Saved,
    {
        let copy = key.clone();
        let old = self.put(key, value);
        tape.push(copy);
        tape.push_optional(old);
    }

    #[inline]
    fn insert__reverse(&mut self, tape: &mut Tape)
    where
        K: 'static,
        V: 'static,
    {
        match tape.pop_optional() {
            Some(old) => drop(self.put(tape.pop(), old)),
            None => self.delete(&tape.pop()),
        }
    }

    #[inline]
    fn remove__forward<Q: ?Sized>(&mut self, key: &Q, tape: &mut Tape) -> Option<V>
    where
        Self: Lookup<Q, K, V>,
        K: Saved,
        V: Copied,
    {
        remove_and_copy(self, key, tape, |(_, value)| value.clone())
    }

    #[inline]
    fn remove_entry__forward<Q: ?Sized>(&mut self, key: &Q, tape: &mut Tape) -> Option<(K, V)>
    where
        Self: Lookup<Q, K, V>,
        K: Copied,
        V: Copied,
    {
        remove_and_copy(self, key, tape, Clone::clone)
    }

    #[inline]
    fn remove__discard<Q: ?Sized>(&mut self, key: &Q, tape: &mut Tape)
    where
        Self: Lookup<Q, K, V>,
        K: Saved,
        V: Saved,
    {
        log_removal(self.take_pair(key), tape);
    }

    #[inline]
    fn remove_entry__discard<Q: ?Sized>(&mut self, key: &Q, tape: &mut Tape)
    where
        Self: Lookup<Q, K, V>,
        K: Saved,
        V: Saved,
    {
        self.remove__discard(key, tape);
    }

    undone_by!(undo_removal: remove__reverse, remove_entry__reverse where K, V);

    fn clear__forward(&mut self, tape: &mut Tape)
    where
        K: Saved,
        V: Saved,
    {
        tape.push_run(self.take_all());
    }

    undone_by!(restore_pairs: clear__reverse where K, V);

    fn extend__forward<I: IntoIterator<Item: IntoPair<K, V>>>(&mut self, pairs: I, tape: &mut Tape)
    where
        K: Copied,
        V: Saved,
    {
        let insert = |map: &mut Self, (key, value), tape: &mut Tape| map.insert__discard(key, value, tape);
        change_each(self, pairs.into_iter().map(IntoPair::into_pair), tape, insert, Self::insert__reverse);
    }

    fn extend__reverse(&mut self, tape: &mut Tape)
    where
        K: 'static,
        V: 'static,
    {
        undo_each(self, tape, Self::insert__reverse);
    }
}

impl<K, V, M: Map<K, V>> MapMethods<K, V> for M {}

/// Nothing here may reveal the order of the table, which depends on what has been undone. So `drain` and
/// `extract_if` have no `__forward`, and `retain` takes a closure that cannot remember.
pub trait HashMapMethods<K, V, S>: MapMethods<K, V> + BorrowMut<HashMap<K, V, S>> {
    /// The closure may change any value, so all pairs are copied.
    fn retain__forward<F: Fn(&K, &mut V) -> bool>(&mut self, keep: F, tape: &mut Tape)
    where
        K: Copied,
        V: Copied,
    {
        let map = self;
        tape.push_run(Vec::from_iter(map.borrow_mut().iter().map(cloned)));
        or_undo!([map, tape](**map).borrow_mut().retain(keep), restore_pairs(map, tape));
    }

    fn drain__discard(&mut self, tape: &mut Tape)
    where
        K: Saved,
        V: Saved,
    {
        self.clear__forward(tape);
    }

    undone_by!(restore_pairs: retain__reverse, drain__reverse where K, V);

    /// An iterator that is never driven extracts nothing.
    fn extract_if__discard<F: FnMut(&K, &mut V) -> bool>(&mut self, _: F, _: &mut Tape) {}

    fn extract_if__reverse(&mut self, _: &mut Tape) {}
}

impl<K: Eq + Hash, V, S: BuildHasher> HashMapMethods<K, V, S> for HashMap<K, V, S> {}
