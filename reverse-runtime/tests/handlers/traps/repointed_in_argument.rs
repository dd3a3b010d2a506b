//! An alias is pointed elsewhere within a call on it.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    v: Vec<u32>,
    w: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { v: vec![3, 1, 2, 7], w: vec![] }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut x = &mut self.v;
        x.push({
            x = &mut self.w;
            1
        });
        x.push(2);
    }
}

walks!(State: handle;);
