//! The index of an argument reads a receiver that is saved whole.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    v: Vec<u32>,
    rng: Dice,
}

impl Default for State {
    fn default() -> Self {
        State { v: vec![3, 1, 2, 7], rng: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dice {
    pos: usize,
}

impl Dice {
    fn roll_into(&mut self, x: &mut u32) {
        self.pos = (self.pos + 1) % 4;
        *x += 10
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.rng.roll_into(&mut self.v[self.rng.pos]);
    }
}

walks!(State: handle;);
