//! A method that a macro writes into an annotated `impl` overrides the trait's default, but not its generated forms.
#![allow(dead_code, unused_variables)]

use reverse_runtime::reversible;

#[reversible]
trait Node {
    fn tick(&mut self) {}
}
macro_rules! counts_ticks {
    () => {
        fn tick(&mut self) {
            self.0 += 1;
        }
    };
}
#[derive(Clone, Debug, Default, PartialEq)]
struct F(u32);
#[reversible]
impl Node for F {
    counts_ticks!();
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    f: F,
}

#[reversible]
impl State {
    pub fn handle(&mut self, id: u32) {
        self.f.tick();
    }
}

fn main() {}
