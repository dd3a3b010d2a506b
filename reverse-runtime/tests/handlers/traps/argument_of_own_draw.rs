//! A field with a generator's name has a method whose argument reads it.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    random: Walk,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, random: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Walk {
    pos: u32,
}

impl Walk {
    fn step(&mut self, by: u32) {
        self.pos = (self.pos + by) % 97
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.random.step({
            self.a += self.random.pos;
            event.id
        });
    }
}

walks!(State: handle;);
