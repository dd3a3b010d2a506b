//! The result of an annotated helper of another block is used.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
struct Counter {
    issued: u32,
}
#[reversible]
impl Counter {
    fn take_ticket(&mut self) -> u32 {
        self.issued += 1;
        self.issued
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    counter: Counter,
    last: u32,
}
#[reversible]
impl State {
    pub fn handle(&mut self, _event: &Event) {
        self.last = self.counter.take_ticket();
    }
}

walks!(State: handle;);
