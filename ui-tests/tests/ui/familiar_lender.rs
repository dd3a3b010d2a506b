#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
struct Window(u32);

impl Window {
    fn get_mut(&mut self, _: usize) -> Option<&mut u32> {
        Some(&mut self.0)
    }
}

struct State {
    window: Window,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        if let Some(item) = self.window.get_mut(0) {
            *item += 1;
        }
    }
}

fn main() {}
