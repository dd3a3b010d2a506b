#![deny(warnings)]
#![allow(dead_code)]

use reverse_runtime::reversible;

struct State {
    next: Option<u32>,
    count: u32,
}

#[reversible]
impl State {
    fn handle(&mut self) {
        let _ = self.next.and_then(|next| {
            self.count += next.checked_sub(1)?;
            Some(1)
        });
    }
}

fn main() {}
