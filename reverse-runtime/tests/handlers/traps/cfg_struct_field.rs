//! A change inside a `#[cfg]` field of a struct literal is undone although it was never compiled.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Packet {
    size: u32,
    #[cfg(feature = "trace")]
    id: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    next_id: u32,
    queue: Vec<Packet>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let packet = Packet {
            size: event.size,
            #[cfg(feature = "trace")]
            id: self.fresh_id(),
        };
        self.queue.push(packet);
    }
    fn fresh_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id
    }
}

walks!(State: handle;);
