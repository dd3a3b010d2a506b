//! A closure changes state in a `map` that is collected at once.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    serial: u32,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) -> Vec<u32> {
        (0..event.port)
            .map(|_| {
                self.serial += 1;
                self.serial
            })
            .collect()
    }
}

walks!(State: handle;);
