#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

fn take(count: &mut u32) -> u32 {
    *count -= 1;
    1
}

#[reversible]
fn handle(count: &mut u32) -> u32 {
    take(count)
}

fn main() {}
