#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible]
fn bump(count: Option<&mut u32>) {
    if let Some(count) = count {
        *count += 1;
    }
}

fn main() {}
