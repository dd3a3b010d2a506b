#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

macro_rules! leave_if {
    ($stop:expr) => {
        if $stop {
            return;
        }
    };
}

struct State {
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self, stop: bool) {
        self.count += 1;
        leave_if!(stop);
        self.count += 1;
    }
}

fn main() {}
