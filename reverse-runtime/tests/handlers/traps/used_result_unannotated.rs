//! Calls on one field, of which only some are annotated.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    p: P,
    r: P,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, p: P::default(), r: P::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

impl P {
    fn next(&mut self) -> u32 {
        self.n += 1;
        self.n
    }
}

#[reversible]
impl P {
    fn other(&mut self) -> u32 {
        self.k += 1;
        self.k
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.a += self.p.other();
        self.b ^= self.p.next();
        self.a += self.p.other();
        self.a += self.r.other();
    }
}

walks!(State: handle;);
