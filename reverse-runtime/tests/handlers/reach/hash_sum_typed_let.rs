//! An integer sum whose type is on the `let`.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::HashMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    m: HashMap<u32, u32>,
    total: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.m.insert(event.id, 1);
        let total: u32 = self.m.values().sum();
        self.total = total;
    }
}

walks!(State: handle;);
