//! Two variables that only macro hygiene tells apart are taken for one.
use crate::Event;
use reverse_runtime::reversible;

macro_rules! handler {
    ($arg:ident => $cost:expr) => {
        #[reversible]
        impl C {
            fn hit(&mut self, $arg: u32) {
                let size = 20;
                self.0 += size + $cost;
            }
        }
    };
}
#[derive(Clone, Debug, Default, PartialEq)]
struct C(u32);
handler!(size => size * 2);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    a: C,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.a.hit(event.size);
    }
}

walks!(State: handle;);
