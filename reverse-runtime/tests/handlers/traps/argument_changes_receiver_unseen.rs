//! Likewise if that argument seems only to read.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    p: P,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, p: P::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

impl P {
    fn get(&mut self) -> u32 {
        self.n += 10;
        self.n
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.a = self.p.n.midpoint(self.p.get());
    }
}

walks!(State: handle;);
