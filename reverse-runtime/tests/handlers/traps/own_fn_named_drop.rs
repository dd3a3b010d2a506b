//! A function of the modeller's that is called `drop` is taken for `std::mem::drop`, even though it is annotated.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
mod aqm {
    pub fn drop(queue: &mut Vec<u32>) {
        queue.remove(0);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    queue: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if self.queue.len() == 3 {
            aqm::drop(&mut self.queue);
        }
        self.queue.push(event.id);
    }
}

walks!(State: handle;);
