//! `match boxed.as_mut()` on an enum is taken for an `Option`, so the field is confused with the whole enum.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
enum Server {
    #[default]
    Idle,
    Busy(f64),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    server: Box<Server>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        match self.server.as_mut() {
            Server::Busy(until) => *until = event.time,
            _ => *self.server = Server::Busy(0.0),
        }
    }
}

walks!(State: handle;);
