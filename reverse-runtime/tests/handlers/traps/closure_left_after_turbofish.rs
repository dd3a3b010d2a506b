//! A `?` after `>` leaves a local closure, and not the handler.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) -> Option<()> {
        let mut f = |k: u32| {
            self.a += 1;
            if k > 5 {
                None::<u8>?;
            }
            Some(())
        };
        f(e.id);
        self.b += 1;
        Some(())
    }
}

walks!(State: handle;);
