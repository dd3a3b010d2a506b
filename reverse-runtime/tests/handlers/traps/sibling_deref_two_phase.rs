//! With an argument that reads the same top-level field, the `push` of the wrapper is passed over for that behind `Deref`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Sorted(Vec<u32>);
#[derive(Clone, Debug, Default, PartialEq)]
struct Port {
    q: Sorted,
    offset: u32,
}
impl std::ops::Deref for Sorted {
    type Target = Vec<u32>;
    fn deref(&self) -> &Vec<u32> {
        &self.0
    }
}
impl std::ops::DerefMut for Sorted {
    fn deref_mut(&mut self) -> &mut Vec<u32> {
        &mut self.0
    }
}
impl reverse_runtime::ReversibleDeref for Sorted {}
impl Sorted {
    fn push(&mut self, x: u32) {
        self.0.push(x);
        self.0.sort();
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    port: Port,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.port.q.push(event.id + self.port.offset);
    }
}

walks!(State: handle;);
