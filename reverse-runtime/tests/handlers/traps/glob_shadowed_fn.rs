//! A local function hides a glob-imported annotated one; the forward form calls the imported one.
use crate::Event;
use reverse_runtime::reversible;

mod common {
    #[reverse_runtime::reversible]
    pub fn charge(n: &mut u32, by: u32) {
        *n += by;
    }
}
use common::*;
fn charge(n: &mut u32, by: u32) {
    *n += 2 * by;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    n: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        charge(&mut self.n, event.id);
    }
}

walks!(State: handle;);
