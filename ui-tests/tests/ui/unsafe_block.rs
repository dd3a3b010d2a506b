#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    cells: [u32; 2],
}

#[reversible]
impl State {
    fn handle(&mut self) {
        unsafe { *self.cells.get_unchecked_mut(0) += 1 };
    }
}

fn main() {}
