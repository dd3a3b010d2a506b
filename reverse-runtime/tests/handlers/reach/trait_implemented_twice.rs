//! Only the argument tells which `impl` is meant.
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

pub struct Ping(u32);
pub struct Pong {
    size: u32,
}

#[reversible]
trait On<T> {
    fn on(&mut self, k: T);
}

#[reversible]
impl On<Ping> for P {
    fn on(&mut self, k: Ping) {
        self.n += k.0;
    }
}

#[reversible]
impl On<Pong> for P {
    fn on(&mut self, k: Pong) {
        self.k += k.size;
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        if e.urgent {
            self.p.on(Ping(e.id));
        } else {
            self.p.on(Pong { size: e.size });
        }
    }
}

walks!(State: handle;);
