#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct View<'a> {
    count: &'a mut u32,
}

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let view = View { count: &mut self.count };
        *view.count += 1;
    }
}

fn main() {}
