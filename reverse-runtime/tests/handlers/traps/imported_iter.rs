//! A `use` in the body changes what `iter` means.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    v: Vec<u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, v: vec![3, 1, 2, 7] }
    }
}
mod m {
    pub trait Tail {
        fn iter(&self) -> std::slice::Iter<'_, u32>;
    }

    impl Tail for Vec<u32> {
        fn iter(&self) -> std::slice::Iter<'_, u32> {
            self[1..].iter()
        }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        use m::Tail;
        for x in self.v.iter() {
            self.a ^= x;
        }
    }
}

walks!(State: handle;);
