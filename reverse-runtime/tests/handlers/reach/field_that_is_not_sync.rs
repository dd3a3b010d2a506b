//! A `Cell` that nothing here uses.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    links: [Link; 4],
    link: Link,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, links: Default::default(), link: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    cache: std::cell::Cell<u32>,
    sent: u32,
}

#[reversible]
impl Link {
    fn send(&mut self) -> u32 {
        self.sent += self.twice();
        self.sent
    }

    fn twice(&self) -> u32 {
        self.sent % 2 + 1
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.link.send();
        self.a ^= self.links[e.port].send();
        self.link.sent += 1;
    }
}

walks!(State: handle;);
