#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    waits: [std::time::Duration; 2],
    at: usize,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.waits[self.at] += std::time::Duration::from_secs(std::mem::take(&mut self.at) as u64);
    }
}

fn main() {}
