//! An `IndexMut` of the modeller's own.
use crate::Event;
use reverse_runtime::reversible;
#[derive(Clone, Debug, Default, PartialEq)]
struct Bins([(u32, u32); 4]);
impl std::ops::Index<usize> for Bins {
    type Output = (u32, u32);
    fn index(&self, at: usize) -> &(u32, u32) {
        &self.0[at]
    }
}
impl std::ops::IndexMut<usize> for Bins {
    fn index_mut(&mut self, at: usize) -> &mut (u32, u32) {
        &mut self.0[at]
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    bins: Bins,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let bin = &mut self.bins[event.port];
        bin.0 += event.size;
    }
}

walks!(State: handle;);
