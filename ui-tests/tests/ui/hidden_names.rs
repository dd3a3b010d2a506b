#![allow(non_upper_case_globals, unused_variables)]
use reverse_runtime::reversible;

mod defaults {
    pub const step: u32 = 70;
}

macro_rules! matches {
    ($place:expr, $value:expr) => {
        $place = $value
    };
}

#[reversible]
fn advance(total: &mut u32, step: u32) {
    use defaults::*;
    *total += step;
}

#[reversible]
fn reset(total: &mut u32) {
    matches!(*total, 0);
}

fn main() {}
