//! The left side of such an operator changes what the right side reads.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    p: P,
    ss: [String; 4],
}

impl Default for State {
    fn default() -> Self {
        State { p: P::default(), ss: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

impl P {
    fn next_id(&mut self) -> usize {
        self.n += 1;
        self.n as usize % 4
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.ss[self.p.next_id()] += &self.p.n.to_string();
    }
}

walks!(State: handle;);
