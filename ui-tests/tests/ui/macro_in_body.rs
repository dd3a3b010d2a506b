#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        macro_rules! bump {
            () => {
                self.count += 1
            };
        }
        bump!();
    }
}

fn main() {}
