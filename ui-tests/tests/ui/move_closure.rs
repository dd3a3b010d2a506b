#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    cells: [u32; 2],
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.cells.iter_mut().for_each(move |cell| *cell += 1);
    }
}

fn main() {}
