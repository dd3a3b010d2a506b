#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

macro_rules! bump {
    ($counter:expr) => {
        $counter += 1
    };
}

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        bump!(self.count);
    }
}

fn main() {}
