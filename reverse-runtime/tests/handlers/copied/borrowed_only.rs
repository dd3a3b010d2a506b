//! A `DerefMut` that counts its calls changes state even where nothing is written through it.

use crate::Event;
use reverse_runtime::reversible;
use std::ops::{Deref, DerefMut};

#[derive(Clone, Debug, Default, PartialEq)]
struct Counted {
    cells: [u32; 4],
    loans: u32,
}

impl Deref for Counted {
    type Target = [u32; 4];

    fn deref(&self) -> &[u32; 4] {
        &self.cells
    }
}

impl DerefMut for Counted {
    fn deref_mut(&mut self) -> &mut [u32; 4] {
        self.loans += 1;
        &mut self.cells
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    counted: Counted,
    total: u32,
}

#[reversible]
impl State {
    fn an_iterator(&mut self, _event: &Event) {
        for cell in self.counted.iter_mut() {
            self.total += *cell;
        }
    }

    fn a_reference(&mut self, event: &Event) -> u32 {
        let cell = &mut self.counted[event.port];
        *cell
    }
}

walks!(State: an_iterator; a_reference;);
