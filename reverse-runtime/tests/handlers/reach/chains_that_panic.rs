//! Such closures panic, also within a change of a container.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    v: Vec<u32>,
    w: Vec<u32>,
    m: BTreeMap<u32, u32>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, c: 0, v: vec![3, 1, 2, 7], w: vec![], m: BTreeMap::new() }
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        self.v.push(e.id);
        for _ in 0..2 {
            self.v.retain(|&x| {
                self.a += 1;
                assert!(x != 11 || self.a % 2 == 0);
                x != e.id + 1
            });
        }
        *self.m.entry(e.id).or_insert_with(|| {
            self.b += 1;
            assert!(e.kind != 0);
            self.b
        }) += 1;
        let n: Vec<u32> = e
            .hops
            .iter()
            .map(|&h| {
                self.w.push(h);
                100 / h
            })
            .collect();
        self.v.sort_by_key(|&x| {
            self.c += 1;
            x
        });
        assert!(n.len() != 3);
    }
}

walks!(State: handle, panics;);
