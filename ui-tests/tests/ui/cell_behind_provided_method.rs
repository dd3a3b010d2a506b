use reverse_runtime::reversible;
use std::cell::Cell;

#[reversible]
trait Part {
    fn peek(&self) -> u32;
    fn add(&mut self, amount: u32);
    fn step(&mut self) {
        self.add(self.peek());
    }
}

struct Meter(Cell<u32>, u32);

#[reversible(allow_outside)]
impl Part for Meter {
    fn peek(&self) -> u32 {
        self.0.replace(1)
    }

    fn add(&mut self, amount: u32) {
        self.1 += amount;
    }
}

fn main() {}
