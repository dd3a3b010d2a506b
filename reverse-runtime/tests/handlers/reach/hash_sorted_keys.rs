//! The usual way to go through a hash table in a fixed order.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::HashMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    m: HashMap<u32, u32>,
    first: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.m.insert(event.id, 1);
        let mut keys: Vec<u32> = self.m.keys().copied().collect();
        keys.sort();
        self.first = keys[0];
    }
}

walks!(State: handle;);
