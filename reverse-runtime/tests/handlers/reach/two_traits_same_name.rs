//! Two traits with a method of one name.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
trait Tx {
    fn step(&mut self, k: u32);
}
#[reversible]
trait Rx {
    fn step(&mut self, k: u32);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct F(u32, u32);
#[reversible]
impl Tx for F {
    fn step(&mut self, k: u32) {
        self.0 += k;
    }
}
#[reversible]
impl Rx for F {
    fn step(&mut self, k: u32) {
        self.1 += 2 * k;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    f: F,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        Tx::step(&mut self.f, event.id);
        <F as Rx>::step(&mut self.f, event.size);
    }
}

walks!(State: handle;);
