//! A macro hides a write and a `return`.
use crate::Event;
use reverse_runtime::reversible;

macro_rules! charge {
    ($counter:expr, $stop:expr) => {
        $counter += 1;
        if $stop {
            return;
        }
    };
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    charged: u32,
    finished: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        charge!(self.charged, event.urgent);
        self.finished += 1;
    }
}

walks!(State: handle;);
