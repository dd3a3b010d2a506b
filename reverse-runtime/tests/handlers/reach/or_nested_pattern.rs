//! Alternatives that bind one name.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
enum Mode {
    Up(u32),
    Down(u32),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    m: Option<Mode>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        match &mut self.m {
            Some(Mode::Up(n)) | Some(Mode::Down(n)) => *n += 1,
            None => self.m = Some(Mode::Up(0)),
        }
    }
}

walks!(State: handle;);
