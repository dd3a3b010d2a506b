#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
struct Window(Vec<u32>);

impl Window {
    fn push(&mut self, item: u32) {
        self.0.insert(0, item);
    }
}

struct State {
    window: Window,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        self.window.push(1);
    }
}

fn main() {}
