//! A trait's `set` on a `BitArray`, which comes before that of the slice.
use crate::Event;
use bitvec::array::BitArray;
use reverse_runtime::reversible;
trait Inverted {
    fn set(&mut self, index: usize, bit: bool);
}
impl Inverted for BitArray {
    fn set(&mut self, index: usize, bit: bool) {
        self.as_mut_bitslice().set(index, !bit);
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    bits: BitArray,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.bits.set(event.port, event.urgent);
    }
}

walks!(State: handle;);
