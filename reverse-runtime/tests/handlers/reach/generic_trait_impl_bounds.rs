//! A generic `impl` of an annotated trait, with no bounds written out.
use crate::Event;
use reverse_runtime::reversible;
#[reversible]
trait Hold<T> {
    fn trade(&mut self, item: T) -> Option<T>;
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Shelf<T>(Vec<T>);
#[reversible]
impl<T> Hold<T> for Shelf<T> {
    fn trade(&mut self, item: T) -> Option<T> {
        let old = self.0.pop();
        self.0.push(item);
        old
    }
}
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    shelf: Shelf<u32>,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.shelf.trade(event.id);
    }
}

walks!(State: handle;);
