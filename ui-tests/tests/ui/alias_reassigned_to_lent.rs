#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    a: u32,
    b: u32,
}

#[reversible(calls(lend))]
impl State {
    fn handle(&mut self, first: bool) {
        let mut target = &mut self.b;
        if first {
            target = lend(&mut self.a);
        }
        *target += 1;
    }
}

#[reversible]
fn lend(a: &mut u32) -> &mut u32 {
    a
}

fn main() {}
