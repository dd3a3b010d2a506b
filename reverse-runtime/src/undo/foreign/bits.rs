//! Ranges of bits, and the changes of bits whose index the inverse may know.

use crate::undo::arguments::Argument;
use crate::undo::checks::{Appends, Extended};
use crate::undo::permute::{Kept, Permute, Position, permute};
use crate::undo::rivals::layers;
use crate::undo::unwind::diverged;
use crate::undo::witness::Witness;
use crate::{ReversibleDeref, ReversibleIndex, Tape};
use bitvec::prelude::{BitArray, BitOrder, BitRef, BitSlice, BitStore, BitVec};
use bitvec::ptr::Const;
use bitvec::view::BitViewSized;

pub trait SetBit<T: BitStore, O: BitOrder>: AsMut<BitSlice<T, O>> {
    #[inline]
    fn set__call(&mut self, index: usize, bit: bool, keep: (Kept, Kept), tape: &mut Tape) {
        tape.push_bit(self.as_mut().replace(index, bit));
        keep.0.scalar(index, tape);
    }

    #[inline]
    fn set__undo(&mut self, index: Position, _: Argument<bool, ()>, tape: &mut Tape) {
        self.as_mut().set(index.scalar(tape), tape.pop_bit());
    }
}

impl<T: BitStore, O: BitOrder> SetBit<T, O> for BitSlice<T, O> {}

impl<T: BitStore, O: BitOrder> ReversibleIndex for BitSlice<T, O> {
    type Index = usize;
}

permute!([T: BitStore, O: BitOrder] BitSlice<T, O>);

macro_rules! owners {
    ($([$($generics:tt)*] $owner:ty => $store:ty),*) => {$(
        impl<$($generics)*> SetBit<$store, O> for $owner {}
        impl<$($generics)*> ReversibleDeref for $owner {}

        impl<$($generics)*> ReversibleIndex for $owner {
            type Index = usize;
        }

        permute!([$($generics)*] $owner);

        layers! {
            sliced: [$($generics)*] $owner => BitSlice<$store, O>;
            bit_sliced: [$($generics)*] $owner => BitSlice<$store, O>;
        }
    )*};
}

owners!([T: BitStore, O: BitOrder] BitVec<T, O> => T, [A: BitViewSized, O: BitOrder] BitArray<A, O> => A::Store);

impl<T: BitStore, O: BitOrder> Extended for BitVec<T, O> {}
impl<T: BitStore, O: BitOrder> Appends<bool> for BitVec<T, O> {}
impl<T: BitStore, O: BitOrder> Appends<&bool> for BitVec<T, O> {}
impl<T: BitStore, O: BitOrder, U: BitStore, P: BitOrder> Appends<BitRef<'_, Const, U, P>> for BitVec<T, O> {}
