//! A `get_mut` of the user's notes each use.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    cache: Lru,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, cache: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lru {
    hits: u32,
    slots: [u32; 4],
}

impl Lru {
    fn get_mut(&mut self, k: usize) -> Option<&mut u32> {
        self.hits += 1;
        self.slots.get_mut(k)
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        if let Some(x) = self.cache.get_mut(event.port) {
            self.a += *x;
        }
    }
}

walks!(State: handle;);
