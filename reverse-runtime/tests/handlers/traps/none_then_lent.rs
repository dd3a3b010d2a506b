//! A variable that starts as `None` forgets that it was given a helper's `&mut`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Flows([u32; 4]);
#[reversible]
impl Flows {
    fn counter(&mut self, port: usize) -> &mut u32 {
        &mut self.0[port]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    flows: Flows,
    other: u32,
}

#[reversible(calls(counter))]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let mut counter = None;
        if event.kind == 0 {
            counter = Some(self.flows.counter(event.port));
        } else if event.kind == 1 {
            counter = Some(&mut self.other);
        }
        if let Some(counter) = counter {
            *counter += 1;
        }
    }
}

walks!(State: handle;);
