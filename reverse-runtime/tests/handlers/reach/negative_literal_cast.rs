//! A negative literal that is cast to an unsigned type.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    a: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let delta = -1;
        self.a ^= delta as u32;
    }
}

walks!(State: handle;);
