//! A temporary of the last statement panics when it is dropped, after the change.
use crate::Event;
use reverse_runtime::reversible;

struct Ticket(u32);
impl Ticket {
    fn valid(&self) -> bool {
        self.0 % 2 == 1
    }
}
impl Drop for Ticket {
    fn drop(&mut self) {
        assert!(self.0 != 5);
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    admitted: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        match Ticket(event.id).valid() {
            true => self.admitted += 1,
            false => self.admitted += 2,
        }
    }
}

walks!(State: handle, panics;);
