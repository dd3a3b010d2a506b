//! Local closures that are called, with one type in all calls.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    i: usize,
    p: P,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, c: 0, i: 0, p: P::default() }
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
    pub fn handle(&mut self, e: &Event) -> u32 {
        let mut bump = |k| self.a += k;
        bump(1);
        if e.urgent {
            bump(e.id);
        }
        let mut next = || {
            self.b += 1;
            self.b
        };
        let sum = next() + next();
        let mut log = |p: &mut P, k: u32| -> usize {
            p.xs.push(k);
            self.c += 1;
            p.xs.len()
        };
        for &h in &e.hops {
            log(&mut self.p, h);
        }
        let mut small = |k| {
            self.i ^= (k << 1) as usize;
        };
        small(200u8);
        small(200);
        sum
    }
}

walks!(State: handle;);
