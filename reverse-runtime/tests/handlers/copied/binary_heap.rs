//! A `BinaryHeap` in state.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default)]
pub struct State {
    due: std::collections::BinaryHeap<u32>,
}
impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.due.as_slice() == other.due.as_slice()
    }
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if event.urgent {
            self.due.pop();
        } else {
            self.due.push(event.size);
        }
    }
}

walks!(State: handle;);
