//! A helper without the attribute changes state and returns a value.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Tickets(u32);

impl Tickets {
    fn issue(&mut self) -> u32 {
        self.0 += 1;
        self.0
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    tickets: Tickets,
    last: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, _event: &Event) {
        self.last = self.tickets.issue();
    }
}

walks!(State: handle;);
