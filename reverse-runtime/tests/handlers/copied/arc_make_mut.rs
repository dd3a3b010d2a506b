//! State is lent to a function that has no inverse.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    table: std::sync::Arc<Vec<u32>>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        std::sync::Arc::make_mut(&mut self.table).push(event.id);
    }
}

walks!(State: handle;);
