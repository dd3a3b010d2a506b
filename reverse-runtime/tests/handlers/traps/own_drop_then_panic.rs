//! What a function named `drop` did stays behind after a panic.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
mod aqm {
    pub fn drop(queue: &mut Vec<u32>) {
        queue.pop();
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    queue: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.queue.push(event.id);
        if event.hops.is_empty() {
            aqm::drop(&mut self.queue);
        }
        self.queue.push(event.hops[0]);
    }
}

walks!(State: handle, panics;);
