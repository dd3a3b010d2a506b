#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.count += 1;
        self.trace();
    }

    fn trace(&self) {
        eprintln!("{}", self.count);
    }
}

fn main() {}
