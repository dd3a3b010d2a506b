//! An inclusive range whose end is a call is replayed as `start..`, which overflows at the type's maximum.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    levels: u64,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        for level in event.kind..=(event.size.min(255) as u8) {
            self.levels += level as u64;
        }
    }
}

walks!(State: handle;);
