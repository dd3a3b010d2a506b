//! A `for` advances an iterator that is a field.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    ids: std::ops::Range<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, ids: 0..1000 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        for id in &mut self.ids {
            self.a += 1;
            if id % 3 == 0 {
                break;
            }
        }
    }
}

walks!(State: handle;);
