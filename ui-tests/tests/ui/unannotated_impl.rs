#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible]
trait Policy {
    fn tick(&mut self) {}
}

impl Policy for u32 {
    fn tick(&mut self) {
        *self += 1;
    }
}

fn main() {}
