//! A constant bounds a count, and is hidden where the loop is left.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, v: vec![3, 1, 2, 7] }
    }
}
const N: usize = 3;
#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        for i in 0..N {
            const N: usize = 900;
            if e.hops.len() == i {
                break;
            }
            self.v[i] += 1;
        }
        for i in 1..=7 {
            self.a += i;
            if i > e.id {
                return;
            }
        }
    }
}

walks!(State: handle <= 6;);
