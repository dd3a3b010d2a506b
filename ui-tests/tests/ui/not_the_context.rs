#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct Context<T>(T);

#[reversible]
fn bump(count: &mut u32, context: &mut Context<u32>) {
    *count += 1;
    context.0 += 1;
}

fn main() {}
