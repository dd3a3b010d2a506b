//! All is annotated. Rust calls the trait's `impl` for `Box<T>`; the forward form unboxes first.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
trait Stage {
    fn work(&mut self, units: u32);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Lathe {
    done: u32,
    setups: u32,
}
#[reversible]
impl Stage for Lathe {
    fn work(&mut self, units: u32) {
        self.done += units;
    }
}
#[reversible]
impl Stage for Box<Lathe> {
    fn work(&mut self, units: u32) {
        self.setups += 1;
        self.done += units;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    remote: Box<Lathe>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.remote.work(event.id);
    }
}

walks!(State: handle;);
