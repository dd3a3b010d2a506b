use reverse_runtime::reversible;
use std::cell::Cell;

struct Meter {
    cache: Cell<u32>,
    total: u32,
}

#[reversible(allow_outside)]
impl Meter {
    fn peek(&self) -> u32 {
        self.cache.replace(1)
    }

    fn add(&mut self) {
        self.total += self.peek();
    }
}

fn main() {}
