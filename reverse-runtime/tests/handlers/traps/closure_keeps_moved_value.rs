//! A local closure holds the earlier value of a variable.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    vv: Vec<Vec<u32>>,
}

impl Default for State {
    fn default() -> Self {
        State { vv: vec![vec![1], vec![], vec![2, 3], vec![4]] }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let mut batch = vec![e.id];
        let flush = || self.vv.push(batch);
        batch = vec![0];
        flush();
    }
}

walks!(State: handle;);
