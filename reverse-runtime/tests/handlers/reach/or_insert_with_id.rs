//! Handing out an id on first sight.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::HashMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    ids: HashMap<u32, u32>,
    next: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.ids.entry(event.id).or_insert_with(|| {
            self.next += 1;
            self.next
        });
    }
}

walks!(State: handle;);
