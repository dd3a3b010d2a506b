//! A method named like one of `Vec`'s does something else.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, Default, PartialEq)]
struct Window {
    items: Vec<u32>,
}

impl Window {
    fn push(&mut self, item: u32) {
        self.items.insert(0, item);
        self.items.truncate(3);
    }

    #[allow(dead_code)]
    fn pop(&mut self) -> Option<u32> {
        self.items.pop()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    window: Window,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.window.push(event.size);
    }
}

walks!(State: handle;);
