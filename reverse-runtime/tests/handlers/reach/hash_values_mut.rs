//! Ageing every entry of a hash table, which no order can affect.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::HashMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    m: HashMap<u32, u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.m.insert(event.id, 0);
        for age in self.m.values_mut() {
            *age += 1;
        }
    }
}

walks!(State: handle;);
