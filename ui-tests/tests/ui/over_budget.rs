#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    a: u32,
    b: u32,
}

#[reversible(max_bits = 1)]
impl State {
    fn handle(&mut self) {
        if self.a > 1 {
            self.a -= 1;
        }
        if self.b > 1 {
            self.b -= 1;
        }
    }
}

fn main() {}
