//! A method of the user's hides one of an entry.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::*;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    bm: Box<BTreeMap<u32, u32>>,
}

impl Default for State {
    fn default() -> Self {
        State { bm: Default::default() }
    }
}

trait Capped {
    fn entry(&mut self, k: u32) -> btree_map::Entry<'_, u32, u32>;
}

impl Capped for Box<BTreeMap<u32, u32>> {
    fn entry(&mut self, k: u32) -> btree_map::Entry<'_, u32, u32> {
        (**self).entry(k.min(3))
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        *self.bm.entry(event.id).or_insert(0) += 1;
    }
}

walks!(State: handle;);
