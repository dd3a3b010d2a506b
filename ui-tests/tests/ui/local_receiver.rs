#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct Order(u32);

impl Order {
    fn apply(&self, count: &mut u32) {
        *count += self.0;
    }
}

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let order = Order(self.count.pow(2));
        order.apply(&mut self.count);
    }
}

fn main() {}
