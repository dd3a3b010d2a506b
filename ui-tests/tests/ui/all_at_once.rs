#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

#[reversible]
fn handle(count: &mut u32) {
    println!("start");
    let mut bump = || *count += 1;
    bump();
    unsafe { std::hint::assert_unchecked(true) };
}

fn caller(count: &mut u32, tape: &mut reverse_runtime::Tape) {
    handle_forward(count, tape);
    handle_reverse(count, tape);
}

fn main() {}
