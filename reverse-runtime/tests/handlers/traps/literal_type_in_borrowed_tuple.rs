//! A literal in a borrowed tuple is a `u8` by a later use, and an `i32` to the inverse.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    class: u8,
    mask: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let (code, width) = &(200, 1);
        self.class = *code;
        self.mask ^= (*code << *width) as u32;
    }
}

walks!(State: handle;);
