#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible]
struct State;

fn main() {}
