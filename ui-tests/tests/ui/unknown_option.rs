#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible(snapshots(count))]
fn bump(count: &mut u32) {
    *count += 1;
}

fn main() {}
