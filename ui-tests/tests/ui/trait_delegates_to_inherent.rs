//! The trait's method hands on to the inherent one, whose attribute was forgotten: the forward form calls itself for ever.
#![allow(dead_code, unused_variables)]

use reverse_runtime::reversible;

#[reversible]
trait Queue {
    fn admit(&mut self, id: u32);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Fifo(Vec<u32>);
impl Fifo {
    fn admit(&mut self, id: u32) {
        self.0.push(id);
    }
}
#[reversible]
impl Queue for Fifo {
    fn admit(&mut self, id: u32) {
        self.admit(id)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    fifo: Fifo,
}

#[reversible]
impl State {
    pub fn handle(&mut self, id: u32) {
        Queue::admit(&mut self.fifo, id);
    }
}

fn main() {}
