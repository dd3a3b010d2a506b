#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
struct State {
    head: Option<Box<State>>,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let mut link = &mut self.head;
        while let Some(node) = link {
            link = &mut node.head;
        }
    }
}

fn main() {}
