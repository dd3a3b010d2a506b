//! A trait's type parameter that the implementing type lacks.
use crate::Event;
use reverse_runtime::reversible;
#[reversible]
trait Price<T> {
    fn quote(&mut self, item: &T) -> u32;
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    flat: u32,
}
#[reversible]
impl<T> Price<T> for State {
    fn quote(&mut self, _item: &T) -> u32 {
        self.flat += 1;
        self.flat
    }
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.quote(&event.id);
    }
}

walks!(State: handle;);
