//! Alternatives within alternatives are tried in the order written.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        match ((1, 2), (3, 4)) {
            ((x, _) | (_, x), (y, _)) | ((x, _) | (_, x), (_, y)) if x + y == 5 => self.a += x,
            _ => {}
        }
    }
}

walks!(State: handle;);
