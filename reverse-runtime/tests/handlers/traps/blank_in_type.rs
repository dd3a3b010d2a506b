//! Later code fills in the `_` of a type.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    c: u64,
}

impl Default for State {
    fn default() -> Self {
        State { c: 0 }
    }
}

fn f(_: u8) {}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let r: std::ops::Range<_> = 126..130;
        for i in r {
            f(i);
            self.c += (i << 1) as u64;
        }
    }
}

walks!(State: handle;);
