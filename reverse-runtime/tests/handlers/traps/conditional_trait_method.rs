//! A condition that hides in a `cfg_attr` leaves out a method, so that the trait's own runs.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    count: u32,
}

#[reversible]
trait Counter {
    fn add(&mut self, amount: u32);

    fn tick(&mut self) {
        self.add(1);
    }
}

#[reversible]
impl Counter for State {
    fn add(&mut self, amount: u32) {
        self.count += amount;
    }

    #[cfg_attr(all(), cfg(any()))]
    fn tick(&mut self) {
        self.count += 7;
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, _event: &Event) {
        self.tick();
    }
}

walks!(State: handle <= 0;);
