//! A `wrapping_add` of the modeller's own.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Seq(u16);
impl Seq {
    fn wrapping_add(self, n: u16) -> Seq {
        Seq(self.0.wrapping_add(n))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    seq: Seq,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.seq = self.seq.wrapping_add(1);
    }
}

walks!(State: handle;);
