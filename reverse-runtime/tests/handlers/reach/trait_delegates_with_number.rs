//! A trait's method hands on to the inherent one of the same name, and both are annotated.
use crate::Event;
use reverse_runtime::reversible;

#[reversible]
trait Component {
    fn feed(&mut self, bytes: u32);
}
#[derive(Clone, Debug, Default, PartialEq)]
struct Link(u32);
#[reversible]
impl Link {
    fn feed(&mut self, bytes: u32) {
        self.0 += bytes;
    }
}
#[reversible]
impl Component for Link {
    fn feed(&mut self, bytes: u32) {
        self.feed(bytes)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    link: Link,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.link.feed(event.size);
    }
}

walks!(State: handle;);
