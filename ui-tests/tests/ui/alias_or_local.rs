#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self, real: bool) {
        let mut spare = 0;
        let target = if real { &mut self.count } else { &mut spare };
        *target += 1;
    }
}

fn main() {}
