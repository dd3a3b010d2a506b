#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

fn bump(count: &mut u32) {
    *count += 1;
}

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        bump(&mut self.count);
    }
}

fn main() {}
