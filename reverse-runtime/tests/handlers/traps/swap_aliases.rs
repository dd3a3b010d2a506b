//! `mem::swap` of two `&mut` locals must swap the references; the forward form swaps the state behind them.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    up: u64,
    down: u64,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let (mut near, mut far) = (&mut self.up, &mut self.down);
        if event.urgent {
            std::mem::swap(&mut near, &mut far);
        }
        *near += 1;
        *far += 100;
    }
}

walks!(State: handle;);
