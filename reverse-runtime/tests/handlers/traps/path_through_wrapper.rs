//! `Vec::push` is given a wrapper that has a `push` of its own.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    wr: W,
}

impl Default for State {
    fn default() -> Self {
        State { wr: Default::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct W(Vec<u32>, u32);
impl std::ops::Deref for W {
    type Target = Vec<u32>;
    fn deref(&self) -> &Vec<u32> {
        &self.0
    }
}

impl std::ops::DerefMut for W {
    fn deref_mut(&mut self) -> &mut Vec<u32> {
        &mut self.0
    }
}

#[reversible]
impl W {
    fn push(&mut self, k: u32) {
        self.1 += k
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        Vec::push(&mut self.wr, e.id);
    }
}

walks!(State: handle;);
