//! T3: a loop of at most 8 passes needs 4 bits for its count.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    used: [u32; 8],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        for way in 0..8 {
            if way as u32 > event.id {
                break;
            }
            self.used[way] += 1;
        }
    }
}

walks!(State: handle <= 4;);
