//! An annotated helper that is called `count`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Peak(u32);
#[reversible]
impl Peak {
    fn count(&mut self) {
        self.0 += 1;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    peak: Peak,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.peak.count();
    }
}

walks!(State: handle;);
