//! A local constant is computed from the outer constant of a name that its own block declares later.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    n: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        const BASE: u32 = 1;
        {
            const STEP: u32 = BASE + 1;
            const BASE: u32 = 5;
            self.n += STEP;
        }
    }
}

walks!(State: handle;);
