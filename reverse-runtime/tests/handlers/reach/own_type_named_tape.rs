//! A type of the modeller's that is called `Tape`.
use crate::Event;
use reverse_runtime::reversible;

struct Tape {
    id: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    mounted: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.mount(&Tape { id: event.id });
    }
    fn mount(&mut self, cartridge: &Tape) {
        self.mounted = cartridge.id;
    }
}

walks!(State: handle;);
