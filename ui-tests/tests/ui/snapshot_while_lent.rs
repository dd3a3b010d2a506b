#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
    chain: std::collections::LinkedList<u32>,
}

#[reversible]
impl State {
    #[reversible(snapshot(self.chain))]
    fn handle(&mut self) {
        *self.counter() += 1;
        self.chain.push_back(1);
    }

    fn counter(&mut self) -> &mut u32 {
        &mut self.count
    }
}

fn main() {}
