//! The type of a number selects the `Index`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    t: W,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, t: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct W;
impl std::ops::Index<u8> for W {
    type Output = u32;
    fn index(&self, _: u8) -> &u32 {
        &1
    }
}

impl std::ops::Index<i32> for W {
    type Output = u32;
    fn index(&self, _: i32) -> &u32 {
        &2
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let k = 3;
        let z: u8 = k;
        self.a ^= self.t[k];
    }
}

walks!(State: handle;);
