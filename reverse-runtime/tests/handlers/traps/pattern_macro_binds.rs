//! A macro in a pattern binds a name anew, and the inverse computes the old one.
use crate::Event;
use reverse_runtime::reversible;

macro_rules! first_hop {
    ($hop:ident) => {
        [$hop, ..]
    };
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    cost: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let hop = event.id;
        if let first_hop!(hop) = event.hops[..] {
            self.cost += hop;
        }
    }
}

walks!(State: handle;);
