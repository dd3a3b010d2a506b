//! Drawing n numbers into a collection.
use crate::Event;
use reverse_runtime::Clcg4;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    rng: Clcg4,
    v: Vec<f64>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.v = (0..event.kind).map(|_| self.rng.uniform()).collect();
    }
}

walks!(State: handle;);
