#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    pair: (u32, u32),
}

#[reversible]
impl State {
    fn handle(&mut self) {
        if let (0, other) | (other, 0) = &mut self.pair {
            *other += 1;
        }
    }
}

fn main() {}
