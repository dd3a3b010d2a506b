//! A closure that only has a `return` still gives a value.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { v: vec![3, 1, 2, 7] }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut spare = 0;
        let s = &mut spare;
        let x = self.v.get_mut(e.id as usize).unwrap_or_else(|| {
            return s;
        });
        *x += 1;
    }
}

walks!(State: handle;);
