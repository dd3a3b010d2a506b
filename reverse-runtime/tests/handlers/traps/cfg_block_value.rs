//! A value chosen by two `#[cfg]` blocks: the inverse always computes the last one.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    bytes: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let header = {
            #[cfg(not(feature = "ipv6"))]
            {
                20
            }
            #[cfg(feature = "ipv6")]
            {
                40
            }
        };
        self.bytes += event.size + header;
    }
}

walks!(State: handle;);
