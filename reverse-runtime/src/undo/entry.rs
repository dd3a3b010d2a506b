//! The entry API of the maps. Handlers hold the standard library's own entries, so they can match on them.

use super::lend::MapFind;
use super::locator::{Key, Note};
use super::unwind::diverged;
use crate::Tape;
use crate::containers::bounds::{Copied, Saved};
use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};

pub mod methods {
    pub use super::{BTreeEnds as _, Entries as _, Entry as _, Occupied as _, Vacant as _};
}

pub trait Entries<K: 'static, V>: MapFind<K, V> {
    type Entry<'a>
    where
        Self: 'a;

    fn entry__lend(&mut self, key: K, note: &impl Note<Key<K>>) -> Self::Entry<'_>
    where
        K: Copied;

    /// Undoes [`Occupied::raw__into_pair`].
    fn raw__put_back(&mut self, key: K, value: V, tape: &mut Tape);
    /// Removes the entry that came last.
    fn raw__take_out(&mut self, key: &K) -> Option<V>;

    /// Undoes `or_insert` and its kin.
    #[inline]
    fn entry_or_insert__reverse(&mut self, key: &K, tape: &mut Tape) {
        if tape.pop_bit() {
            self.raw__take_out(key);
        }
    }

    #[inline]
    fn entry_insert__reverse(&mut self, key: &K, tape: &mut Tape)
    where
        V: 'static,
    {
        if tape.pop_bit() {
            *self.raw__at_key(key).unwrap_or_else(|| diverged()) = tape.pop();
        } else {
            self.raw__take_out(key).unwrap_or_else(|| diverged());
        }
    }

    #[inline]
    fn entry_remove__reverse(&mut self, tape: &mut Tape)
    where
        V: 'static,
    {
        let value = tape.pop();
        self.raw__put_back(tape.pop(), value, tape);
    }
}

pub trait Entry<'a, K, V: 'a>: Sized {
    fn or_insert_with_key__forward(self, make: impl FnOnce(&K) -> V, tape: &mut Tape) -> &'a mut V;

    #[inline]
    fn or_insert_with__forward(self, make: impl FnOnce() -> V, tape: &mut Tape) -> &'a mut V {
        self.or_insert_with_key__forward(|_| make(), tape)
    }

    #[inline]
    fn or_insert__forward(self, value: V, tape: &mut Tape) -> &'a mut V {
        self.or_insert_with_key__forward(|_| value, tape)
    }

    #[inline]
    fn or_default__forward(self, tape: &mut Tape) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with__forward(V::default, tape)
    }
}

pub trait Vacant<'a, V> {
    fn entry_insert__forward(self, value: V, tape: &mut Tape) -> &'a mut V;

    #[inline]
    fn entry_insert__discard(self, value: V, tape: &mut Tape)
    where
        Self: Sized,
        V: 'a,
    {
        self.entry_insert__forward(value, tape);
    }
}

pub trait Occupied<K, V>: Sized {
    fn raw__pair(&self) -> (&K, &V);
    fn raw__swap_value(&mut self, value: V) -> V;
    /// Removes the entry, and logs where it was if the map has an order of its own.
    fn raw__into_pair(self, tape: &mut Tape) -> (K, V);

    /// Makes a removal from an `IndexMap` keep the order of the other entries.
    #[inline]
    fn entry__shifting(self) -> impl Occupied<K, V> {
        self
    }

    #[inline]
    fn entry_insert__forward(&mut self, value: V, tape: &mut Tape) -> V
    where
        V: Copied,
    {
        let old = self.raw__pair().1.clone();
        self.entry_insert__discard(value, tape);
        old
    }

    #[inline]
    fn entry_insert__discard(&mut self, value: V, tape: &mut Tape)
    where
        V: Saved,
    {
        tape.push(self.raw__swap_value(value));
        tape.push_bit(true);
    }

    #[inline]
    fn entry_remove__forward(self, tape: &mut Tape) -> V
    where
        K: Saved,
        V: Copied,
    {
        let value = self.raw__pair().1.clone();
        self.entry_remove__discard(tape);
        value
    }

    #[inline]
    fn entry_remove_entry__forward(self, tape: &mut Tape) -> (K, V)
    where
        K: Copied,
        V: Copied,
    {
        let key = self.raw__pair().0.clone();
        (key, self.entry_remove__forward(tape))
    }

    #[inline]
    fn entry_remove__discard(self, tape: &mut Tape)
    where
        K: Saved,
        V: Saved,
    {
        let (key, value) = self.raw__into_pair(tape);
        tape.push(key);
        tape.push(value);
    }
}

macro_rules! entries {
    ($module:ident::$map:ident<K, V $(, $hasher:ident)?>: $($lookup:tt)*) => {
        impl<K: 'static + $($lookup)*, V $(, $hasher: BuildHasher)?> Entries<K, V> for $map<K, V $(, $hasher)?> {
            type Entry<'a>
                = $module::Entry<'a, K, V>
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

            #[inline]
            fn raw__put_back(&mut self, key: K, value: V, _: &mut Tape) {
                self.insert(key, value);
            }

            #[inline]
            fn raw__take_out(&mut self, key: &K) -> Option<V> {
                self.remove(key)
            }
        }

        impl<'a, K: $($lookup)*, V> Entry<'a, K, V> for $module::Entry<'a, K, V> {
            #[inline]
            fn or_insert_with_key__forward(self, make: impl FnOnce(&K) -> V, tape: &mut Tape) -> &'a mut V {
                let vacant = matches!(self, Self::Vacant(_));
                let value = self.or_insert_with_key(make);
                tape.push_bit(vacant);
                value
            }
        }

        impl<'a, K: $($lookup)*, V> Vacant<'a, V> for $module::VacantEntry<'a, K, V> {
            #[inline]
            fn entry_insert__forward(self, value: V, tape: &mut Tape) -> &'a mut V {
                let value = self.insert(value);
                tape.push_bit(false);
                value
            }
        }

        impl<K: $($lookup)*, V> Occupied<K, V> for $module::OccupiedEntry<'_, K, V> {
            #[inline]
            fn raw__pair(&self) -> (&K, &V) {
                (self.key(), self.get())
            }

            #[inline]
            fn raw__swap_value(&mut self, value: V) -> V {
                self.insert(value)
            }

            #[inline]
            fn raw__into_pair(self, _: &mut Tape) -> (K, V) {
                self.remove_entry()
            }
        }
    };
}

entries!(hash_map::HashMap<K, V, S>: Hash + Eq);
entries!(btree_map::BTreeMap<K, V>: Ord);

type End<'a, K, V> = Option<btree_map::OccupiedEntry<'a, K, V>>;

pub trait BTreeEnds<K: Ord, V> {
    fn raw__end(&mut self, last: bool) -> End<'_, K, V>;

    fn first_entry__lend(&mut self, note: &impl Note<Key<K>>) -> End<'_, K, V>
    where
        K: Copied,
    {
        self.raw__end(false).inspect(|entry| note.note(|| Key(entry.key().clone())))
    }

    fn last_entry__lend(&mut self, note: &impl Note<Key<K>>) -> End<'_, K, V>
    where
        K: Copied,
    {
        self.raw__end(true).inspect(|entry| note.note(|| Key(entry.key().clone())))
    }
}

impl<K: Ord, V> BTreeEnds<K, V> for BTreeMap<K, V> {
    fn raw__end(&mut self, last: bool) -> End<'_, K, V> {
        if last { self.last_entry() } else { self.first_entry() }
    }
}
