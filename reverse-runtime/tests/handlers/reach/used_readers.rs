//! Calls that only read borrow no more than they did, whatever they are reached through.
use crate::{Event, outside_value};
use reverse_runtime::reversible;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    a: u32,
    b: u32,
    c: u64,
    shared: std::sync::Arc<Outer>,
    tables: std::sync::Arc<Vec<Outer>>,
    named: BTreeMap<String, Table>,
    wait: std::time::Duration,
}

impl Default for State {
    fn default() -> Self {
        State {
            a: 0,
            b: 5,
            c: 0,
            shared: Default::default(),
            tables: vec![Outer::default(); 4].into(),
            named: [("up".to_owned(), Table::default())].into(),
            wait: Default::default(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table(Vec<u32>);
impl Table {
    fn cost(&self, k: u32) -> u32 {
        k + self.0.len() as u32
    }

    fn name(&self, of: &str) -> &Vec<u32> {
        assert!(!of.is_empty());
        &self.0
    }

    fn typed<T: Default>(&self) -> T {
        T::default()
    }

    fn fits(&self, k: &u32) -> bool {
        *k < 900
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outer {
    table: Table,
}

impl State {
    fn pause(&self) -> std::time::Duration {
        std::time::Duration::from_secs(self.a.into())
    }
}

#[reversible]
impl State {
    pub fn handle(&mut self, e: &Event) {
        let held = self.shared.table.name(&format!("{}", e.id));
        let zero: u64 = self.shared.table.typed();
        self.c += zero + held.len() as u64;
        let at = outside_value() as usize % 4;
        self.a ^= self.tables[at].table.cost(1) + self.tables[e.port].table.cost(2);
        for _ in 0..2 {
            let key = String::from("up");
            let key = &key;
            self.b ^= self.named[key].cost(e.id) + self.named["up"].cost(1);
        }
        let b = &mut self.b;
        if self.shared.table.fits(b) {
            *b += 1;
        }
        self.wait += self.pause();
        debug_assert!(self.shared.table.fits(&1));
    }
}

walks!(State: handle;);
