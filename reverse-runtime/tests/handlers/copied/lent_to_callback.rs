//! State is lent to a closure parameter.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    cells: [u32; 4],
}
#[reversible]
impl State {
    fn edit(&mut self, at: usize, change: impl FnOnce(&mut u32)) {
        change(&mut self.cells[at])
    }
    pub fn handle(&mut self, event: &Event) {
        self.edit(event.port, |cell| *cell = event.size)
    }
}

walks!(State: handle;);
