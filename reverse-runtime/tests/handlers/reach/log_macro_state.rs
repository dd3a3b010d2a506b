//! A logging macro reads a field.
use crate::Event;
use reverse_runtime::reversible;

macro_rules! debug { ($($t:tt)*) => { let _ = format!($($t)*); }; }

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    n: u32,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.n += 1;
        debug!("now {}", self.n);
    }
}

walks!(State: handle;);
