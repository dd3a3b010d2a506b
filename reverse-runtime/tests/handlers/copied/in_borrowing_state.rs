//! A method without an inverse, beside a field that borrows.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::BinaryHeap;

#[derive(Clone, Debug, Default)]
pub struct State<'a> {
    table: &'a [u32],
    heap: BinaryHeap<u32>,
}

impl PartialEq for State<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.heap.as_slice() == other.heap.as_slice()
    }
}

#[reversible]
impl State<'_> {
    pub fn handle(&mut self, event: &Event) {
        self.heap.push(event.id ^ self.table.len() as u32);
    }
}

walks!(State<'static>: handle;);
