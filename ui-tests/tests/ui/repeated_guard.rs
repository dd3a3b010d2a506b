#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    items: Vec<u32>,
}

#[reversible]
impl State {
    fn handle(&mut self, pair: (u32, u32)) {
        match pair {
            (0, _) | (_, 0) if self.items.pop().is_some() => {}
            _ => {}
        }
    }
}

fn main() {}
