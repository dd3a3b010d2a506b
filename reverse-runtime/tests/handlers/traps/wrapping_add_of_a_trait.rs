//! On a type parameter, `wrapping_add` is a trait's even for an integer.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, c: 0 }
    }
}

pub trait Step: Copy + Send + Sync + 'static {
    fn wrapping_add(self, k: Self) -> Self;
}

impl Step for u32 {
    fn wrapping_add(self, k: u32) -> u32 {
        self / 2 + k
    }
}

#[reversible]
fn go<T: Step>(x: &mut T, k: &T) {
    *x = x.wrapping_add(*k);
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        go(&mut self.a, &e.size);
        self.b = self.b.wrapping_sub(e.size);
        self.c = self.c.rotate_left(e.id);
    }
}

walks!(State: handle;);
