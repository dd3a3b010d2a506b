//! An annotated helper that is called `sample`.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Tally {
    n: u32,
    sum: f64,
}
#[reversible]
impl Tally {
    fn sample(&mut self, x: f64) {
        self.n += 1;
        self.sum += x;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    delay: Tally,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.delay.sample(event.time);
    }
}

walks!(State: handle;);
