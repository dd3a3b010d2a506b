//! A local closure holds what an alias pointed to before.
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
        let mut x = &mut self.a;
        let mut f = || *x += 1;
        x = &mut self.b;
        f();
        *x += 2;
    }
}

walks!(State: handle;);
