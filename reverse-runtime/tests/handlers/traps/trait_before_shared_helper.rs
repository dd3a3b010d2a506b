//! A trait's `&mut self` comes before the block's own `&self`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5 }
    }
}

trait T {
    fn go(&mut self, x: &mut u32);
}

impl T for State {
    fn go(&mut self, x: &mut u32) {
        self.b += 7;
    }
}

#[reversible]
impl State {
    fn go(&self, x: &mut u32) {
        *x += 1;
    }
    pub fn handle(&mut self, e: &Event) {
        let mut k = 0;
        self.go(&mut k);
        self.a += k;
    }
}

walks!(State: handle;);
