//! One field has two paths, with and without an honest `ReversibleDeref`, and they are taken to lie apart.
#![allow(dead_code, unused_variables)]

use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Node {
    sent: u32,
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Router {
    base: Node,
}
impl std::ops::Deref for Router {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.base
    }
}
impl std::ops::DerefMut for Router {
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.base
    }
}
impl reverse_runtime::ReversibleDeref for Router {}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    router: Router,
    area: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, id: u32) {
        let before = self.router.base.sent;
        self.router.sent += 1;
        self.area += before;
    }
}

fn main() {}
