#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    seen: std::cell::Cell<u32>,
    last: u32,
}

#[reversible(allow_outside)]
impl State {
    fn handle(&mut self) {
        self.last += self.seen.replace(1);
    }
}

fn main() {}
