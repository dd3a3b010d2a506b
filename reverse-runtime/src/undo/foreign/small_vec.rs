//! A `SmallVec` lends as a `Vec` does.

use crate::undo::checks::{Appends, Extended, Standard};
use crate::undo::iterate::ListIterate;
use crate::undo::lend::{Contiguous, ListLend};
use crate::undo::permute::{Permute, permute};
use crate::undo::rivals::layers;
use crate::undo::unwind::diverged;
use crate::undo::witness::Witness;
use crate::{ReversibleDeref, ReversibleIndex};
use smallvec::{Array, SmallVec};

impl<A: Array> Contiguous for SmallVec<A> {
    type Item = A::Item;

    #[inline]
    fn items(&mut self) -> &mut [A::Item] {
        self
    }
}

impl<A: Array> ListLend for SmallVec<A> {
    type Item = A::Item;

    #[inline]
    fn raw__at_position(&mut self, position: usize) -> Option<&mut A::Item> {
        self.get_mut(position)
    }
}

impl<A: Array> ListIterate for SmallVec<A> {
    type Items<'a>
        = std::slice::IterMut<'a, A::Item>
    where
        A: 'a;

    #[inline]
    fn raw__items(&mut self) -> Self::Items<'_> {
        self.iter_mut()
    }
}

impl<A: Array> ReversibleIndex for SmallVec<A> {
    type Index = usize;
}

impl<A: Array> ReversibleDeref for SmallVec<A> {}
impl<A: Array> Standard for SmallVec<A> {}
impl<A: Array> Extended for SmallVec<A> {}
impl<A: Array> Appends<A::Item> for SmallVec<A> {}

permute!([A: Array] SmallVec<A>);

layers! {
    sliced: [A: Array] SmallVec<A> => [A::Item];
}
