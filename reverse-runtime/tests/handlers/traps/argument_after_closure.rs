//! A later argument of a chain runs before the closure.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    b: u32,
    c: u64,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { b: 5, c: 0, v: vec![3, 1, 2, 7] }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.v.push(2);
        let n = e
            .hops
            .iter()
            .map(|h| {
                self.b += h;
                *h
            })
            .take(self.v.pop().unwrap() as usize)
            .count();
        self.c += n as u64;
    }
}

walks!(State: handle;);
