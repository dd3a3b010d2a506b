//! A `zip` of the user's pairs other things than the standard one.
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
struct Odd(u32);
impl Iterator for Odd {
    type Item = u32;
    fn next(&mut self) -> Option<u32> {
        self.0 += 1;
        Some(self.0)
    }
}

impl Odd {
    fn zip<I: IntoIterator>(self, o: I) -> impl Iterator<Item = (u32, I::Item)> {
        Iterator::zip(self.step_by(2), o)
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        for (k, x) in Odd(0).zip(self.v.iter_mut()) {
            *x += k;
        }
    }
}

walks!(State: handle;);
