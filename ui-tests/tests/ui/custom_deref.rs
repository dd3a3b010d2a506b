#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[derive(Clone)]
struct Tracked((u32,), bool);

impl std::ops::Deref for Tracked {
    type Target = (u32,);
    fn deref(&self) -> &(u32,) {
        &self.0
    }
}

impl std::ops::DerefMut for Tracked {
    fn deref_mut(&mut self) -> &mut (u32,) {
        self.1 = true;
        &mut self.0
    }
}

struct State {
    value: Tracked,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        *self.value = (1,);
    }
}

fn main() {}
