//! A local closure holds what a field pointed to before a swap.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    x: &'static R,
    y: &'static R,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, x: &R1, y: &R2 }
    }
}

#[derive(Debug, PartialEq)]
pub struct R(u32);
static R1: R = R(1);
static R2: R = R(2);
impl R {
    fn cost(&self, k: u32) -> u32 {
        self.0 * k
    }

    fn store(&self, to: &mut u32, k: u32) {
        *to = self.0 + k;
    }

    fn remove(&self, k: u32) -> u32 {
        self.0 + k
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut f = || self.a += self.x.0;
        std::mem::swap(&mut self.x, &mut self.y);
        f();
    }
}

walks!(State: handle;);
