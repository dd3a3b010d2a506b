//! A `Box<dyn Fn>` in state, which is not `Sync`.
use crate::Event;
use reverse_runtime::reversible;
struct Link {
    rate: Box<dyn Fn(u32) -> u32>,
    sent: u32,
}
#[reversible]
impl Link {
    fn send(&mut self, size: u32) {
        self.sent += (self.rate)(size);
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    sent: u32,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.sent += event.size;
    }
}

walks!(State: handle;);
