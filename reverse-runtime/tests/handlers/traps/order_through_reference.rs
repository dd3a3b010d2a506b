//! Both sides of an operator that is not built in advance one iterator.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    ss: [String; 4],
}

impl Default for State {
    fn default() -> Self {
        State { ss: Default::default() }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let it = &mut e.label.split("");
        self.ss[it.next().unwrap().len()] += it.next().unwrap();
    }
}

walks!(State: handle;);
