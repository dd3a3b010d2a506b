//! A guard runs once for each alternative that matches.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    counts: [u32; 4],
}

macro_rules! either {
    () => {
        (true, _) | (_, 0..=1)
    };
}

#[reversible]
impl State {
    pub fn hidden_alternatives(&mut self, event: &Event) {
        match (event.urgent, event.port) {
            either!() if self.try_once() => {}
            _ => {}
        }
    }

    fn try_once(&mut self) -> bool {
        self.counts[0] += 1;
        false
    }

    pub fn moved_alias(&mut self, event: &Event) {
        let mut rest = &mut self.counts[..];
        match (event.urgent, event.port) {
            (true, _) | (_, 0..=1) if (rest = &mut rest[1..], false).1 => {}
            _ => {}
        }
        rest[0] += 1;
    }
}

walks!(State: hidden_alternatives; moved_alias;);
