//! Shared indices with exits, loops and panics between their uses.
use crate::{Event, outside_value};
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    v: Vec<u32>,
    arr: [u32; 4],
    ps: Vec<P>,
}

impl Default for State {
    fn default() -> Self {
        State { a: 0, b: 5, c: 0, v: vec![3, 1, 2, 7], arr: [1, 2, 3, 4], ps: vec![P::default(); 4] }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct P {
    pub n: u32,
    pub k: u32,
    pub xs: Vec<u32>,
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) -> Option<()> {
        let at = outside_value() as usize % 4;
        let p = &mut self.ps[at];
        p.n += 1;
        if e.urgent {
            p.k += 1;
            self.a += 1;
        } else if e.kind == 0 {
            self.b += 1;
        }
        assert!(e.id != 1);
        e.hops.first()?;
        for &h in &e.hops {
            p.xs.push(h);
            if h == 3 {
                break;
            }
            assert!(h != 4);
            if h == 5 {
                return None;
            }
        }
        for i in 0..2 {
            let j = (outside_value() as usize + i) % 4;
            self.v[j] += 1;
            if e.kind == 1 {
                continue;
            }
            self.arr[j] ^= 3;
            if e.kind == 2 {
                self.v[j] ^= 1;
            } else {
                for _ in &e.hops {
                    self.c += 1;
                }
            }
        }
        Some(())
    }
}

walks!(State: handle, panics;);
