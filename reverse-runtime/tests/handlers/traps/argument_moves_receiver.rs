//! An argument changes the index of its receiver unseen.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    two: [P; 4],
}

impl Default for State {
    fn default() -> Self {
        State { two: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

fn step(i: &mut usize) -> u32 {
    *i += 1;
    1
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let i = &mut 0;
        self.two[*i].xs.push(step(i) + self.two[0].n);
    }
}

walks!(State: handle;);
