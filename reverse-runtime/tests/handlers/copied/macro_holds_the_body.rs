//! A dispatch macro wraps the whole body.
use crate::Event;
use reverse_runtime::reversible;
macro_rules! on_kind { ($kind:expr, $($value:pat => $body:block)*) => { match $kind { $($value => $body)* } } }
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    opened: u32,
    closed: u32,
}
#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        on_kind!(event.kind, 0 => { self.opened += 1; } _ => { self.closed += 1; });
    }
}

walks!(State: handle;);
