//! Counting what `retain` removes.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    v: Vec<u32>,
    expired: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.v.push(event.id);
        self.v.retain(|x| {
            if *x < 3 {
                self.expired += 1;
            }
            *x >= 3
        });
    }
}

walks!(State: handle;);
