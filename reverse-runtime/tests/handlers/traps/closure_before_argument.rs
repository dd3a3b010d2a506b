//! A closure holds a slice whose variable a later argument moves on.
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
    fn bump(&mut self, k: u32) -> u32 {
        self.n += k;
        self.n
    }

    fn apply(&mut self, f: impl Fn(u32) -> u32, k: u32) {
        self.n += f(k);
    }

    fn pick(&mut self, c: bool) -> &mut u32 {
        if c { &mut self.n } else { &mut self.k }
    }
}

fn next(r: &mut &[u32]) -> u32 {
    let n = r.first().copied().unwrap_or(0);
    *r = r.get(1..).unwrap_or(&[]);
    n
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut rest = &e.hops[..];
        self.p.apply(|x| x + rest.len() as u32, next(&mut rest));
    }
}

walks!(State: handle;);
