//! The second argument of `mem::swap` is coerced through a `DerefMut` that changes more.
use crate::Event;
use reverse_runtime::reversible;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Versioned {
    version: u32,
    value: u32,
}

impl Deref for Versioned {
    type Target = u32;

    fn deref(&self) -> &u32 {
        &self.value
    }
}

impl DerefMut for Versioned {
    fn deref_mut(&mut self) -> &mut u32 {
        self.version += 1;
        &mut self.value
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    plain: u32,
    versioned: Versioned,
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        self.plain ^= event.id;
        std::mem::swap(&mut self.plain, &mut self.versioned);
    }
}

walks!(State: handle;);
