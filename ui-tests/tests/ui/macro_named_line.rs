//! A macro of the modeller's that is called `line!` (or `file!`, `column!`, `env!`) is taken to do nothing.
#![allow(dead_code, unused_variables)]

use reverse_runtime::reversible;

macro_rules! line {
    ($trace:expr, $($text:tt)*) => { $trace.push(format!($($text)*)) };
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    trace: Vec<String>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, id: u32) {
        line!(self.trace, "packet {}", id);
    }
}

fn main() {}
