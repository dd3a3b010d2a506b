#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct Tickets(u32);

impl Tickets {
    fn issue(&mut self) -> u32 {
        self.0 += 1;
        self.0
    }
}

struct State {
    tickets: Tickets,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.tickets.issue();
    }
}

fn main() {}
