//! A closure writes to state.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    total: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        event.hops.iter().for_each(|hop| self.total += hop);
    }
}

walks!(State: handle;);
