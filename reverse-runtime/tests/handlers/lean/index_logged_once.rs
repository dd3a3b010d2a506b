//! An alias is found once, however many changes go through it.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Port {
    packets: u64,
    bytes: u64,
    ids: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    ports: [Port; 4],
}

fn route(id: u32) -> usize {
    id as usize % 4
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let port = &mut self.ports[route(event.id)];
        port.packets += 1;
        port.bytes += event.size as u64;
        port.ids ^= event.id;
    }
}

walks!(State: handle <= 5;);
