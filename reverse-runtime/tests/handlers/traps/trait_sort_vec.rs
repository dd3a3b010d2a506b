//! A trait that gives `Vec` a `sort`.
use crate::Event;
use reverse_runtime::reversible;

trait Desc {
    fn sort(&mut self);
}
impl Desc for Vec<u32> {
    fn sort(&mut self) {
        self.sort_by(|a, b| b.cmp(a))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    v: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.v.push(event.id);
        self.v.sort();
    }
}

walks!(State: handle;);
