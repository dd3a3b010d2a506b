//! A typed `let` without a value coerces what is assigned later; the inverse does not.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    clock: Box<f64>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let clock: &mut f64;
        clock = &mut self.clock;
        *clock = event.time;
    }
}

walks!(State: handle;);
