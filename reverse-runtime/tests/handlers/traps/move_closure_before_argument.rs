//! A closure copies a variable that a later argument changes.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    p: P,
}

impl Default for State {
    fn default() -> Self {
        State { p: P::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

#[reversible]
impl P {
    fn add(&mut self, f: impl Fn(u32) -> u32, k: u32) {
        self.n += f(k);
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut k = e.id;
        self.p.add(move |x| x * k, {
            k += 1;
            k
        });
    }
}

walks!(State: handle;);
