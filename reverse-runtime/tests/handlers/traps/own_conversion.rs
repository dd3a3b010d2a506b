//! A `From` of the user's gives another answer each time.
use crate::{Event, outside_value};
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    on: bool,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, c: 0, on: false, v: vec![3, 1, 2, 7] }
    }
}

#[derive(Clone, Copy)]
pub struct Id(u32);
impl From<Id> for usize {
    fn from(id: Id) -> usize {
        (id.0 + outside_value()) as usize % 4
    }
}

impl From<Id> for u64 {
    fn from(id: Id) -> u64 {
        (id.0 + outside_value()).into()
    }
}

impl From<Id> for u32 {
    fn from(id: Id) -> u32 {
        id.0 + outside_value()
    }
}
const ID: Id = Id(1);
#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let k = u32::from(ID);
        self.a += k;
        self.v[usize::from(ID)] ^= k;
        self.c += u64::from(u32::from(e.kind)) + u64::from(ID) + u64::from(e.urgent);
        self.on ^= e.urgent && u32::from(ID) > 3;
        for _ in 0..u32::from(ID) % 3 {
            self.b += k;
        }
    }
}

walks!(State: handle;);
