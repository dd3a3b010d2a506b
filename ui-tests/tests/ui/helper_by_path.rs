#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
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
        Tickets::issue(&mut self.tickets);
    }
}

fn main() {}
