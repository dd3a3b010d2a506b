//! Results of helpers of another block: in conditions, with `?`, on elements, and lent.
use crate::{Event, outside_value};
use reverse_runtime::reversible;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    p: P,
    r: P,
    ps: Vec<P>,
    bp: Box<P>,
    mp: BTreeMap<u32, P>,
}

impl Default for State {
    fn default() -> Self {
        State {
            a: 0,
            b: 5,
            c: 0,
            p: P::default(),
            r: P::default(),
            ps: vec![P::default(); 4],
            bp: Default::default(),
            mp: BTreeMap::new(),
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
impl P {
    fn next(&mut self) -> u32 {
        self.n += 1;
        self.n
    }

    fn admit(&mut self, size: u32) -> Option<u32> {
        if size % 3 == 0 {
            return None;
        }
        self.xs.push(size);
        Some(self.k)
    }

    fn spend(&mut self, into: &mut u32) -> bool {
        *into += 2;
        self.k ^= 1;
        self.k == 1
    }

    fn slot(&mut self) -> &mut u32 {
        &mut self.k
    }

    fn items(&self) -> &[u32] {
        &self.xs
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) -> Option<u32> {
        self.a = self.p.next();
        if e.urgent && self.r.admit(e.size).is_some() {
            self.b += 1;
        }
        let b = &mut self.b;
        if self.ps[e.port].spend(b) {
            *self.bp.slot() ^= e.id;
        }
        let (one, two) = (self.p.items(), self.p.items());
        self.c += (one.len() + two.len()) as u64;
        for p in &mut self.ps {
            self.c += u64::from(p.next());
        }
        let at = outside_value() as usize % 4;
        let k = self.ps[at].admit(e.id)?;
        Some(k + self.mp.entry(e.id).or_default().next())
    }
}

walks!(State: handle;);
