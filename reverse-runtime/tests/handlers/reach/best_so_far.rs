//! Loops that keep a `&mut` to the best element so far.
use crate::Event;
use reverse_runtime::reversible;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    v: Vec<u32>,
    arr: [u32; 4],
    ps: Vec<P>,
}

impl Default for State {
    fn default() -> Self {
        State { v: vec![3, 1, 2, 7], arr: [1, 2, 3, 4], ps: vec![P::default(); 4] }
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
    pub fn handle(&mut self, e: &Event) {
        let mut best: Option<&mut P> = None;
        for p in &mut self.ps {
            if best.as_ref().is_none_or(|b| p.n < b.n) {
                best = Some(p);
            }
        }
        if let Some(p) = best {
            p.n += e.size;
            p.xs.push(1);
        }
        let mut items = self.v.iter_mut();
        let mut least = items.next().unwrap();
        for x in items {
            if *x < *least {
                least = x;
            }
        }
        *least += e.id;
        let mut top = None;
        for (i, x) in self.arr.iter_mut().enumerate() {
            if *x % 2 == 0 {
                top = Some((i, x));
            }
        }
        if let Some((i, x)) = top {
            *x += i as u32;
        }
    }
}

walks!(State: handle;);
