//! Closures that change state in chains that are consumed at once.
use crate::Event;
use reverse_runtime::reversible;
use std::collections::VecDeque;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    i: usize,
    f: f64,
    v: Vec<u32>,
    w: Vec<u32>,
    arr: [u32; 4],
    q: VecDeque<u32>,
    ps: Vec<P>,
}

impl Default for State {
    fn default() -> Self {
        State {
            a: 0,
            b: 5,
            c: 0,
            i: 0,
            f: 0.5,
            v: vec![3, 1, 2, 7],
            w: vec![],
            arr: [1, 2, 3, 4],
            q: VecDeque::new(),
            ps: vec![P::default(); 4],
        }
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
    pub fn handle(&mut self, e: &Event) -> Option<u32> {
        let any = e.hops.iter().any(|&h| {
            self.a += h;
            h > 8
        });
        let sum: u32 = self
            .v
            .iter_mut()
            .filter(|x| **x != 2)
            .map(|x| {
                *x ^= e.id;
                self.b += 1;
                *x
            })
            .rev()
            .take(2)
            .sum();
        let late = e
            .hops
            .iter()
            .filter(|&&h| {
                self.c += 1;
                h % 2 == 0
            })
            .count();
        self.w.extend((0..e.kind).map(|_| {
            self.a += 1;
            self.a
        }));
        self.arr = std::array::from_fn(|i| {
            self.b ^= 1;
            i as u32 + self.b
        });
        e.hops.iter().try_for_each(|&h| {
            self.q.push_back(h);
            if h == 1 {
                return None;
            }
            self.i = self.i.checked_sub(1).or(Some(3))?;
            h.checked_sub(3)?;
            self.f += 1.0;
            Some(())
        })?;
        self.ps.iter_mut().try_for_each(|p| {
            p.n += 1;
            (p.n % 5 != 0).then_some(())
        })?;
        let it = e.hops.iter();
        let all = it
            .map(|h| {
                self.a ^= h;
                *h
            })
            .collect::<Vec<_>>();
        Some(sum + late as u32 + u32::from(any) + all.len() as u32)
    }
}

walks!(State: handle;);
