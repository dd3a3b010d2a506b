//! Annotated methods with names that the standard library or `rand` has too.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    i: usize,
    s: String,
    p: P,
    r: P,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, i: 0, s: String::new(), p: P::default(), r: P::default() }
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
    fn entry(&mut self, k: u32) -> u32 {
        self.n += k;
        self.n
    }

    fn split(&mut self) -> u32 {
        self.k /= 2;
        self.k
    }

    fn choose(&mut self, k: u32) -> u32 {
        self.k += k;
        1
    }

    fn count(&mut self) -> u32 {
        self.n += 1;
        self.n
    }

    fn sample(&mut self, k: u32) {
        self.xs.push(k)
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.p.entry(1);
        self.a += self.p.entry(e.id) % 5 + self.p.split() + self.r.choose(e.id) + self.r.count();
        self.p.sample(e.id);
        self.i = self.s.split(' ').count();
    }
}

walks!(State: handle;);
