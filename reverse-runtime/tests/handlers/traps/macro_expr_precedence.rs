//! An `$x:expr` of an enclosing `macro_rules!` loses its grouping in the forward form and keeps it in the inverse.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Link(u32);
macro_rules! link {
    ($frame:expr) => {
        #[reversible]
        impl Link {
            fn send(&mut self, frames: u32) {
                self.0 += frames * $frame;
            }
        }
    };
}
link!(1500 + 18);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    link: Link,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.link.send(event.id);
    }
}

walks!(State: handle;);
