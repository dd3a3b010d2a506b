//! A variable of a local closure is shadowed before the call.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let k = e.id;
        let mut bump = || self.a += k;
        let k = 7;
        bump();
        self.b += k;
    }
}

walks!(State: handle;);
