#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    items: Vec<u32>,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        debug_assert!(self.items.pop().is_some());
    }
}

fn main() {}
