#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible]
fn fill(mut items: impl AsMut<Vec<u32>>) {
    items.as_mut().push(1);
}

struct State {
    items: Vec<u32>,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        fill(&mut self.items);
    }
}

fn main() {}
