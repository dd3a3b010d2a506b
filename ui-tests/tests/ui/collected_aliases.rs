#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    cells: [u32; 2],
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let all: Vec<_> = self.cells.iter_mut().collect();
        drop(all);
    }
}

fn main() {}
