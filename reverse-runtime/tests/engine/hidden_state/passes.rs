//! Right models, which must raise no alarm.

use super::{EVENTS, alone, asking, assert_passes};
use crate::script::script;
use reverse_runtime::{Context, Process, Simulation, reversible};
use std::collections::{HashMap, HashSet};
use std::fmt::{self, Debug};
use std::sync::{LazyLock, Mutex};

/// Its tables grow and shrink, so rollbacks change their order. Only its `Debug` form shows that.
#[derive(Default)]
struct Directory {
    entries: HashMap<u32, HashSet<u32>>,
    hits: usize,
}

impl Debug for Directory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} hits in {:?}", self.hits, self.entries)
    }
}

impl Directory {
    fn look_up(&self, key: u32) -> usize {
        self.entries.get(&key).map_or(0, HashSet::len)
    }
}

ticking!(
    Directory,
    fn handle(&mut self, tick: &u32, ctx: &mut Context<u32>) {
        self.entries.entry(tick % 23).or_default().insert(*tick);
        self.entries.remove(&(tick * 7 % 41));
        self.hits += self.look_up(tick % 5);
        ctx.output(self.hits);
    }
);

#[test]
fn passes_tables_that_are_only_looked_up() {
    assert_passes(alone::<Directory>);
    // Each run of the handler makes this table with other keys for its hasher.
    assert_passes(|| {
        let model = script(3, |last: &mut usize, event: Option<&HashSet<usize>>, ctx| {
            *last += event.map_or(0, HashSet::len);
            let delay = ctx.rng().exponential(1.0);
            ctx.send(*last % 3, delay, (0..9 + *last % 7).collect());
        });
        model.end(50.0)
    });
}

#[test]
fn passes_a_static_that_only_remembers_answers() {
    static SQUARES: LazyLock<Mutex<HashMap<u32, u32>>> = LazyLock::new(Mutex::default);
    assert_passes(|| asking(|tick| *SQUARES.lock().unwrap().entry(tick).or_insert(tick * tick)));
}

#[test]
fn builds_each_process_once() {
    assert_passes(|| {
        let prepared = Mutex::new([(); 3].map(|()| Some(Directory::default())));
        Simulation::new(3, move |id| prepared.lock().unwrap()[id].take().expect("it is built once")).end(99.0)
    });
}
