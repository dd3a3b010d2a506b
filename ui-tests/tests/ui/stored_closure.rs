#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let mut bump = || self.count += 1;
        std::iter::repeat_with(&mut bump).next();
    }
}

fn main() {}
