//! The methods of `BitSlice`, `BitArray` and `BitVec`. A saved bit takes one bit of the tape.

use super::log::{or_undo, out_of_step, undone_by};
use crate::Tape;
use bitvec::prelude::{BitArray, BitOrder, BitSlice, BitStore, BitVec};
use bitvec::view::BitViewSized;

fn save<T: BitStore, O: BitOrder>(bits: &BitSlice<T, O>, tape: &mut Tape) {
    bits.iter().by_vals().rev().for_each(|bit| tape.push_bit(bit));
}

fn restore<T: BitStore, O: BitOrder>(bits: &mut (impl AsMut<BitSlice<T, O>> + ?Sized), tape: &mut Tape) {
    bits.as_mut().fill_with(|_| tape.pop_bit());
}

pub trait BitSliceMethods<T: BitStore, O: BitOrder>: AsMut<BitSlice<T, O>> {
    fn reverse__forward(&mut self, _: &mut Tape) {
        self.as_mut().reverse();
    }

    undone_by!(Self::reverse__forward: reverse__reverse);

    fn fill__forward(&mut self, bit: bool, tape: &mut Tape) {
        save(self.as_mut(), tape);
        self.as_mut().fill(bit);
    }

    fn fill_with__forward<F: FnMut(usize) -> bool>(&mut self, make: F, tape: &mut Tape) {
        let bits = self.as_mut();
        save(bits, tape);
        or_undo!([bits, tape] bits.fill_with(make), restore(bits, tape));
    }

    undone_by!(restore: fill__reverse, fill_with__reverse);
}

impl<T: BitStore, O: BitOrder> BitSliceMethods<T, O> for BitSlice<T, O> {}
impl<T: BitStore, O: BitOrder> BitSliceMethods<T, O> for BitVec<T, O> {}
impl<A: BitViewSized, O: BitOrder> BitSliceMethods<A::Store, O> for BitArray<A, O> {}

/// Makes a change that may only add to the end, and logs how much it added.
fn grow<T: BitStore, O: BitOrder>(
    bits: &mut BitVec<T, O>,
    tape: &mut Tape,
    add: impl FnOnce(&mut BitVec<T, O>),
) {
    let len = bits.len();
    or_undo!([bits] add(bits), bits.truncate(len));
    tape.push_count(bits.len() - len);
}

pub trait BitVecMethods<T: BitStore, O: BitOrder> {
    fn raw__bit_vec(&mut self) -> &mut BitVec<T, O>;

    #[inline]
    fn push__forward(&mut self, bit: bool, _: &mut Tape) {
        self.raw__bit_vec().push(bit);
    }

    #[inline]
    fn push__reverse(&mut self, _: &mut Tape) {
        self.raw__bit_vec().pop().unwrap_or_else(|| out_of_step());
    }

    #[inline]
    fn pop__forward(&mut self, tape: &mut Tape) -> Option<bool> {
        let last = self.raw__bit_vec().pop();
        tape.push_optional(last);
        last
    }

    #[inline]
    fn pop__discard(&mut self, tape: &mut Tape) {
        self.pop__forward(tape);
    }

    #[inline]
    fn pop__reverse(&mut self, tape: &mut Tape) {
        if let Some(last) = tape.pop_optional() {
            self.raw__bit_vec().push(last);
        }
    }

    fn insert__forward(&mut self, index: usize, bit: bool, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        bits.insert(index, bit);
        tape.push_choice(index, bits.len());
    }

    fn insert__discard(&mut self, index: usize, bit: bool, tape: &mut Tape) {
        self.insert__forward(index, bit, tape);
    }

    fn insert__reverse(&mut self, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        bits.remove(tape.pop_choice(bits.len()));
    }

    fn remove__forward(&mut self, index: usize, tape: &mut Tape) -> bool {
        let bits = self.raw__bit_vec();
        let removed = bits.remove(index);
        tape.push_bit(removed);
        tape.push_choice(index, bits.len() + 1);
        removed
    }

    fn remove__discard(&mut self, index: usize, tape: &mut Tape) {
        self.remove__forward(index, tape);
    }

    fn remove__reverse(&mut self, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        bits.insert(tape.pop_choice(bits.len() + 1), tape.pop_bit());
    }

    fn swap_remove__forward(&mut self, index: usize, tape: &mut Tape) -> bool {
        let bits = self.raw__bit_vec();
        let removed = bits.swap_remove(index);
        tape.push_bit(removed);
        tape.push_choice(index, bits.len() + 1);
        removed
    }

    fn swap_remove__discard(&mut self, index: usize, tape: &mut Tape) {
        self.swap_remove__forward(index, tape);
    }

    fn swap_remove__reverse(&mut self, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        let last = bits.len();
        let index = tape.pop_choice(last + 1);
        bits.push(tape.pop_bit());
        bits.swap(index, last);
    }

    fn extend__forward<I: IntoIterator>(&mut self, items: I, tape: &mut Tape)
    where
        BitVec<T, O>: Extend<I::Item>,
    {
        grow(self.raw__bit_vec(), tape, |bits| bits.extend(items));
    }

    fn extend__reverse(&mut self, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        bits.truncate(bits.len().checked_sub(tape.pop_count()).unwrap_or_else(|| out_of_step()));
    }

    fn extend_from_bitslice__forward<U: BitStore, P: BitOrder>(
        &mut self,
        other: &BitSlice<U, P>,
        tape: &mut Tape,
    ) {
        grow(self.raw__bit_vec(), tape, |bits| bits.extend_from_bitslice(other));
    }

    undone_by!(Self::extend__reverse: extend_from_bitslice__reverse);

    fn truncate__forward(&mut self, len: usize, tape: &mut Tape) {
        let bits = self.raw__bit_vec();
        let tail = &bits[len.min(bits.len())..];
        save(tail, tape);
        tape.push_count(tail.len());
        bits.truncate(len);
    }

    fn clear__forward(&mut self, tape: &mut Tape) {
        self.truncate__forward(0, tape);
    }

    fn truncate__reverse(&mut self, tape: &mut Tape) {
        self.raw__bit_vec().extend((0..tape.pop_count()).map(|_| tape.pop_bit()));
    }

    undone_by!(Self::truncate__reverse: clear__reverse);

    fn resize__forward(&mut self, len: usize, bit: bool, tape: &mut Tape) {
        let grows = len > self.raw__bit_vec().len();
        if grows {
            grow(self.raw__bit_vec(), tape, |bits| bits.resize(len, bit));
        } else {
            self.truncate__forward(len, tape);
        }
        tape.push_bit(grows);
    }

    fn resize__reverse(&mut self, tape: &mut Tape) {
        if tape.pop_bit() { self.extend__reverse(tape) } else { self.truncate__reverse(tape) }
    }
}

impl<T: BitStore, O: BitOrder> BitVecMethods<T, O> for BitVec<T, O> {
    #[inline]
    fn raw__bit_vec(&mut self) -> &mut Self {
        self
    }
}
