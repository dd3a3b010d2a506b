//! An argument leaves the function after an earlier one was saved.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    f: f64,
    rng: Clcg4,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, f: 0.5, rng: Default::default() }
    }
}
use rng_reversible::Clcg4;
fn delay(g: &mut Clcg4, mean: u32) -> f64 {
    g.exponential(mean as f64 + 1.0)
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) -> Option<()> {
        self.f = delay(&mut self.rng, *e.hops.first()?);
        self.a += 1;
        Some(())
    }
}

walks!(State: handle;);
