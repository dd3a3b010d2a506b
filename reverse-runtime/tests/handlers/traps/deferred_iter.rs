//! An iterator assigned after its `let` is still taken to be in step with the loop.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    load: [u32; 4],
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let mut it;
        it = self.load.iter_mut();
        it.next();
        for x in it {
            *x += event.id;
        }
    }
}

walks!(State: handle;);
