//! The item that is picked is an iterator itself.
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
        for x in self.vv.iter_mut().map(|v| v.iter_mut()).max_by_key(|it| it.len()).unwrap() {
            *x ^= e.id;
        }
    }
}

walks!(State: handle;);
