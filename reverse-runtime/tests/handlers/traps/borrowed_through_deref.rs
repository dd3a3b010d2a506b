//! A place is borrowed, and only read, through a `DerefMut` that changes more.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    d: Dirty,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, d: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dirty {
    version: u32,
    inner: P,
}

impl std::ops::Deref for Dirty {
    type Target = P;
    fn deref(&self) -> &P {
        &self.inner
    }
}

impl std::ops::DerefMut for Dirty {
    fn deref_mut(&mut self) -> &mut P {
        self.version += 1;
        &mut self.inner
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, event: &Event) {
        let x = &mut self.d.n;
        self.a += *x;
    }
}

walks!(State: handle;);
