#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    agenda: std::collections::BinaryHeap<u32>,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.agenda.push(1);
    }
}

fn main() {}
