//! An unannotated inherent method hides a trait's of the same name. Rust calls the first, the forward form the second.
#![allow(dead_code, unused_variables)]

use reverse_runtime::reversible;

#[reversible]
trait Queue {
    fn admit(&mut self, id: u32);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Fifo {
    items: Vec<u32>,
    seen: u32,
}
impl Fifo {
    fn admit(&mut self, id: u32) {
        self.items.push(id);
    }
}
#[reversible]
impl Queue for Fifo {
    fn admit(&mut self, _id: u32) {
        self.seen += 1;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    fifo: Fifo,
}

#[reversible]
impl State {
    pub fn handle(&mut self, id: u32) {
        self.fifo.admit(id);
    }
}

fn main() {}
