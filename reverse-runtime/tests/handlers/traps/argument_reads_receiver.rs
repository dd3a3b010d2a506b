//! The argument of a change reads the place that changes.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    p: P,
    r: P,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, p: P::default(), r: P::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.r.n += 1;
        self.p.clone_from({
            self.a += self.p.n;
            &self.r
        });
    }
}

walks!(State: handle;);
