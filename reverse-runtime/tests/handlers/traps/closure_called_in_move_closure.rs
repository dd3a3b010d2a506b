//! A `move` closure calls a local one, whose variables it must not copy.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5 }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut n = 0u32;
        let a = &mut self.a;
        let mut f = |x: u32| {
            n += 1;
            *a += x;
        };
        e.hops.iter().for_each(move |h| f(*h));
        self.b += n;
    }
}

walks!(State: handle;);
