//! The methods of `IndexSet` that take a member or a closure.

use super::{
    Copies, Gap, Indexed, as_in_indexmap, copy_found, put_back, removals, remove, remove_newest, restore_all,
    rewrite, rewrites,
};
use crate::Tape;
use crate::containers::bounds::Saved;
use crate::containers::log::{or_undo, undone_by};
use crate::containers::set::IntoMember;
use indexmap::{Equivalent, IndexSet};
use std::borrow::BorrowMut;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash};
use std::ops::RangeBounds;

impl<T: Hash + Eq, S: BuildHasher> Indexed<T> for IndexSet<T, S> {
    as_in_indexmap!(T);
}

#[diagnostic::do_not_recommend]
impl<T: Clone + Hash + Eq, S: BuildHasher> Copies<T> for IndexSet<T, S> {
    fn copy_at(&self, index: usize) -> Option<T> {
        self.get_index(index).cloned()
    }
}

pub trait IndexSetMethods<T: Hash + Eq, S: BuildHasher>: Indexed<T> + BorrowMut<IndexSet<T, S>> {
    #[inline]
    fn insert_full__forward(&mut self, member: T, tape: &mut Tape) -> (usize, bool) {
        let (index, new) = self.borrow_mut().insert_full(member);
        tape.push_bit(new);
        (index, new)
    }

    #[inline]
    fn insert__forward(&mut self, member: T, tape: &mut Tape) -> bool {
        self.insert_full__forward(member, tape).1
    }

    #[inline]
    fn insert__discard(&mut self, member: T, tape: &mut Tape) {
        self.insert_full__forward(member, tape);
    }

    #[inline]
    fn insert_full__discard(&mut self, member: T, tape: &mut Tape) {
        self.insert_full__forward(member, tape);
    }

    #[inline]
    fn insert__reverse(&mut self, tape: &mut Tape) {
        if tape.pop_bit() {
            remove_newest(self);
        }
    }

    undone_by!(Self::insert__reverse: insert_full__reverse);

    fn extend__forward<I: IntoIterator<Item: IntoMember<T>>>(&mut self, members: I, tape: &mut Tape) {
        let set = self.borrow_mut();
        let len = set.len();
        or_undo!([set] set.extend(members.into_iter().map(IntoMember::into_member)), set.truncate(len));
        tape.push_count(set.len() - len);
    }

    fn extend__reverse(&mut self, tape: &mut Tape) {
        (0..tape.pop_count()).for_each(|_| remove_newest(self));
    }

    #[inline]
    fn raw__index_of<Q: ?Sized + Hash + Equivalent<T>>(&self, member: &Q) -> Option<usize> {
        self.borrow().get_index_of(member)
    }

    removals! {
        [Q: ?Sized + Hash + Equivalent<T>] (member: &Q) -> bool where [T] [],
        Self::raw__index_of, |_, index: Option<usize>| index.is_some();
        Swap: swap_remove__forward, swap_remove__discard, swap_remove__reverse;
        Shift: shift_remove__forward, shift_remove__discard, shift_remove__reverse;
    }

    removals! {
        [Q: ?Sized + Hash + Equivalent<T>] (member: &Q) -> Option<T> where [T] [Self: Copies<T>],
        Self::raw__index_of, copy_found;
        Swap: swap_take__forward, swap_take__discard, swap_take__reverse;
        Shift: shift_take__forward, shift_take__discard, shift_take__reverse;
    }

    /// Logs the members that leave, and for each how many stay between it and the next.
    fn retain__forward<F: FnMut(&T) -> bool>(&mut self, keep: F, tape: &mut Tape)
    where
        T: Saved,
    {
        let set = self.borrow_mut();
        let kept: Vec<bool> = set.iter().map(keep).collect();
        kept.split(|&kept| !kept).skip(1).for_each(|run| tape.push_count(run.len()));
        let mut kept = kept.into_iter();
        tape.push_run(Vec::from_iter(set.extract_if(.., |_| kept.next() == Some(false))));
    }

    fn retain__reverse(&mut self, tape: &mut Tape)
    where
        T: 'static,
    {
        let (set, mut newest_first) = (self.borrow_mut(), Vec::new());
        for removed in tape.pop_run().into_iter().rev() {
            newest_first.extend((0..tape.pop_count()).filter_map(|_| set.pop()).chain([removed]));
        }
        set.extend(newest_first.into_iter().rev());
    }

    rewrites! {
        T;
        sort() where T: sort__forward, sort__reverse;
        sort_by(order: impl FnMut(&T, &T) -> Ordering): sort_by__forward, sort_by__reverse;
        sort_by_key<R>(rank: impl FnMut(&T) -> R): sort_by_key__forward, sort_by_key__reverse;
        sort_by_cached_key<R>(rank: impl FnMut(&T) -> R): sort_by_cached_key__forward, sort_by_cached_key__reverse;
        sort_unstable() where T: sort_unstable__forward, sort_unstable__reverse;
        sort_unstable_by(order: impl FnMut(&T, &T) -> Ordering):
            sort_unstable_by__forward, sort_unstable_by__reverse;
        sort_unstable_by_key<R>(rank: impl FnMut(&T) -> R):
            sort_unstable_by_key__forward, sort_unstable_by_key__reverse;
    }
}

impl<T: Hash + Eq, S: BuildHasher> IndexSetMethods<T, S> for IndexSet<T, S> {}
