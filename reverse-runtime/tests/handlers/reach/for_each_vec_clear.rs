//! A method's path given to `for_each`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    qs: [Vec<u32>; 4],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.qs[event.port].push(1);
        if event.urgent {
            self.qs.iter_mut().for_each(Vec::clear);
        }
    }
}

walks!(State: handle;);
