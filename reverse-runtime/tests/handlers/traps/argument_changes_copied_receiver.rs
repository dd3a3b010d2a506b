//! A `Copy` receiver has its value from before the argument that changes it.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    t: T,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, t: Default::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct T(u32);
impl T {
    fn until(self, o: u32) -> u32 {
        o - self.0
    }

    fn store(self, to: &mut u32, k: u32) {
        *to = self.0 + k;
    }

    fn remove(self, k: u32) -> u32 {
        self.0 + k
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.a += self.t.until(self.tick());
    }

    fn tick(&mut self) -> u32 {
        self.t.0 += 3;
        self.t.0
    }
}

walks!(State: handle;);
