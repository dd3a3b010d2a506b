//! A literal takes its type from an operator of the user's.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0 }
    }
}

#[derive(Clone, Copy)]
pub struct W;
const K: W = W;

impl std::ops::Mul<u8> for W {
    type Output = u32;
    fn mul(self, k: u8) -> u32 {
        k as u32
    }
}

impl std::ops::Mul<i32> for W {
    type Output = u32;
    fn mul(self, k: i32) -> u32 {
        2 * k as u32
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let k = 3;
        let z: u8 = k;
        self.a = self.a.wrapping_add(K * k);
    }
}

walks!(State: handle;);
