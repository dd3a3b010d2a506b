#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

macro_rules! debug_assert {
    ($holds:expr) => {
        if !$holds {
            return;
        }
    };
}

#[reversible]
fn handle(count: &mut u32, valid: bool) {
    debug_assert!(valid);
    *count += 1;
}

fn main() {}
