#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    count: u32,
}

#[reversible]
impl State {
    async fn handle(&mut self) {
        self.count += 1;
    }
}

fn main() {}
