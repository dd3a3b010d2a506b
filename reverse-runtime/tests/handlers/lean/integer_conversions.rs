//! `from` between integer types is as known as `as`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    bytes: [u64; 6],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.bytes[usize::from(event.kind)] += u64::from(event.size);
    }
}

walks!(State: handle <= 0;);
