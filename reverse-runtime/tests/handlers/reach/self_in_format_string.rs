//! Only the text of a format string names the state.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    s: String,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, s: String::new() }
    }
}

impl std::fmt::Display for State {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}", self.a)
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.a += 1;
        self.s = format!("{self}");
    }
}

walks!(State: handle;);
