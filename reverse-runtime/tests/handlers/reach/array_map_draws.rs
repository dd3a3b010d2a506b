//! Draws inside an array's `map`.
use crate::Event;
use reverse_runtime::Clcg4;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    rng: Clcg4,
    w: [f64; 2],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.w = [1.0, 2.0].map(|m| self.rng.exponential(m));
    }
}

walks!(State: handle;);
