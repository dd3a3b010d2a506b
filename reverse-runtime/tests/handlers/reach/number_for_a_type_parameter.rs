//! A number stands for a trait's parameter, beside one that the trait declares.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    p: P,
}

impl Default for State {
    fn default() -> Self {
        State { p: P::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

#[reversible]
trait Hold<T> {
    type Key;
    fn trade(&mut self, item: T, times: u32) -> Option<T>;
    fn mark(&mut self, key: Self::Key);
}

#[reversible]
impl Hold<u32> for P {
    type Key = u8;
    fn trade(&mut self, item: u32, times: u32) -> Option<u32> {
        self.n += times;
        self.k ^= item;
        self.xs.pop()
    }

    fn mark(&mut self, key: u8) {
        self.xs.push(key.into())
    }
}

trait Plain<T> {
    fn put(&mut self, item: T);
}

#[reversible]
impl Plain<u32> for P {
    fn put(&mut self, item: u32) {
        self.n += item
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.p.mark(e.kind);
        self.p.trade(e.id, e.size);
        self.p.put(e.id);
    }
}

walks!(State: handle;);
