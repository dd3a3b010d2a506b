//! A `&self` helper fills a local while the state is borrowed.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, v: vec![3, 1, 2, 7] }
    }
}

#[reversible]
impl State {
    fn emit(&self, x: &u32, out: &mut Vec<u32>) {
        out.push(*x + self.a)
    }
    pub fn handle(&mut self, e: &Event) {
        let mut out = Vec::new();
        for x in &self.v {
            self.emit(x, &mut out);
        }
        self.a = out[0] % 7 + e.id;
    }
}

walks!(State: handle;);
