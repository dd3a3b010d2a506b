//! A closure changes each item that `zip` takes.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    i: usize,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { i: 0, v: vec![3, 1, 2, 7] }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let t: Vec<_> = self
            .v
            .iter_mut()
            .map(|x| {
                *x += 1;
                *x
            })
            .zip(0..e.port)
            .collect();
        self.i = t.len();
    }
}

walks!(State: handle;);
