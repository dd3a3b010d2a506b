//! `Self::push(&mut vec, x)` from another block is rewritten to `vec.push(x)`, so the helper never runs.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
impl State {
    fn push(queue: &mut Vec<u32>, id: u32) {
        if queue.len() < 30 {
            queue.push(id);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    queue: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        Self::push(&mut self.queue, event.id);
    }
}

walks!(State: handle;);
