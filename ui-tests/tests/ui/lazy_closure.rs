#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let later = (0..3).map(|k| self.count += k);
        later.count();
    }
}

fn main() {}
