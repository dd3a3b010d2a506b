//! Handlers that are both compiled into the tests and read by `explain`. No list grows beyond `LONGEST`.

use bitvec::prelude::*;
use indexmap::map::Entry;
use indexmap::{IndexMap, IndexSet};
use reverse_runtime::{Clcg4, PriorityQueue, reversible};
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::num::{NonZero, Wrapping};

pub const LONGEST: usize = 12;
const PORTS: usize = 2 * 3;
type Time = f64;
type Row<T> = [T; PORTS];

/// Each number is below `LONGEST`.
#[derive(Debug)]
pub struct Event {
    pub a: usize,
    pub b: usize,
    pub size: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Packet {
    flag: bool,
    born: Time,
    hops: u16,
}

#[derive(Clone, Debug, Default)]
enum Phase {
    #[default]
    Idle,
    Sending {
        left: u8,
        since: f32,
    },
    Blocked(u8, u64),
}

#[derive(Debug, Default)]
pub struct Port<T> {
    sent: u32,
    level: T,
}

#[derive(Debug, Default)]
pub struct State {
    count: u32,
    sum: Time,
    hash: Wrapping<u64>,
    on: bool,
    small: u8,
    phase: Phase,
    last: Option<Packet>,
    boxed: Box<(u16, f32)>,
    row: Row<i16>,
    ports: [Port<f32>; Self::LINKS],
    list: Vec<u32>,
    queue: VecDeque<Packet>,
    names: BTreeMap<u16, f64>,
    table: HashMap<u8, u32>,
    seen: BTreeSet<u16>,
    agenda: PriorityQueue<u32, u8>,
    text: String,
    meter: meter::Meter,
    source: Source,
    spare: Option<u16>,
    id: Id,
}

#[derive(Debug)]
struct Source {
    rng: Clcg4,
}

impl Default for Source {
    fn default() -> Self {
        Self { rng: Clcg4::stream(1) }
    }
}

impl State {
    const LINKS: usize = 3;
}

mod meter {
    use reverse_runtime::reversible;

    #[derive(Debug, Default)]
    pub struct Meter {
        total: u32,
        peak: u16,
    }

    #[reversible]
    impl Meter {
        pub fn add(&mut self, amount: u32) {
            self.total += amount;
        }

        pub fn push(&mut self, level: u16) {
            self.peak ^= level;
        }

        pub fn raise(&mut self, level: u16) -> bool {
            let is_higher = level > self.peak;
            self.peak = level;
            is_higher
        }
    }

    #[reversible]
    pub fn halve(value: &mut f64) {
        *value /= 2.0;
    }
}

#[reversible]
impl State {
    pub fn constructive(&mut self, event: &Event) {
        self.count += event.size;
        self.hash ^= 7;
        self.on = !self.on;
        self.row.swap(0, 1);
        self.ports[event.a % 3].sent += 1;
    }

    pub fn destructive(&mut self, event: &Event) {
        self.sum += 0.1;
        self.small |= 1;
        self.count += event.size.min(3);
        self.boxed.1 -= 1.0;
        self.ports[0].level += 1.0;
        self.last = Some(Packet::default());
    }

    pub fn choices(&mut self, event: &Event) {
        match event.a % 3 {
            0 if event.b > 5 => self.sum = 1.0,
            0 => self.on = true,
            _ => {
                if event.b > 2 {
                    self.small = 1;
                    self.boxed.0 = 2;
                }
            }
        }
    }

    pub fn exits(&mut self, event: &Event) -> Option<usize> {
        self.small = 0;
        let rest = event.a.checked_sub(4)?;
        self.boxed.0 = 1;
        if event.b < 4 {
            return None;
        }
        self.on = false;
        Some(rest)
    }

    pub fn patterns(&mut self, event: &Event) {
        self.phase = if event.a > 5 { Phase::Sending { left: 0, since: 0.0 } } else { Phase::Blocked(0, 0) };
        self.last = Some(Packet::default());
        match &mut self.phase {
            Phase::Idle => {}
            Phase::Sending { left, since } => {
                *since += 1.0;
                *left ^= 1;
            }
            Phase::Blocked(tries, count) => *count *= u64::from(*tries),
        }
        if let Some(Packet { hops, .. }) = &mut self.last {
            *hops = 0;
        }
    }

    pub fn fixed_loops(&mut self, _: &Event) {
        for port in 0..PORTS {
            for _ in 1..=2 {
                self.row[port] = 1;
            }
        }
        for port in &mut self.ports {
            port.level *= 0.5;
        }
    }

    pub fn search(&mut self, event: &Event) {
        for port in 0..PORTS {
            self.row[port] = 0;
            if port == event.a {
                self.sum = 0.0;
                break;
            }
        }
    }

    #[reversible(max_passes = 11)]
    pub fn declared_loop(&mut self, event: &Event) {
        let mut left = event.a;
        while left > 0 {
            self.small = 3;
            left -= 1;
        }
    }

    pub fn open_loop(&mut self, event: &Event) {
        for _ in 0..event.a.min(LONGEST) {
            self.small = 3;
        }
    }

    pub fn logged_index(&mut self, event: &Event) {
        self.row[event.a.min(PORTS - 1)] += 1;
        let chosen = if event.b > 5 { &mut self.count } else { &mut self.ports[1].sent };
        *chosen += 1;
    }

    pub fn calls(&mut self, event: &Event) {
        self.choices(event);
        self.meter.add(1);
        self.meter.add(event.size.min(2));
        self.meter.push(3);
        meter::halve(&mut self.sum);
    }

    pub fn draws(&mut self, _: &Event) {
        self.source.rng.uniform();
        self.source.rng.poisson(2.0);
        *self.spare.get_or_insert(0) += 1;
        self.spare.take();
    }

    pub fn queues(&mut self, _: &Event) {
        self.queue.push_back(Packet::default());
        self.queue.pop_front();
        self.list.push(1);
        self.list.pop();
        self.text.push('é');
        self.text.pop();
    }

    pub fn maps(&mut self, event: &Event) {
        let key = (event.a % 4) as u16;
        self.names.insert(key, 1.0);
        if let Some(value) = self.names.get_mut(&key.min(3)) {
            *value += 1.0;
        }
        *self.table.entry(event.b as u8).or_default() += 1;
        self.names.remove(&(event.b as u16));
        self.seen.insert(key);
        self.seen.remove(&key);
    }

    pub fn linear(&mut self, event: &Event) {
        self.list.resize(event.a, 9);
        self.list.insert(0, event.size);
        self.list.sort();
        self.list.retain(|size| size % 2 == 0);
        self.list.drain(..);
        for (key, value) in &mut self.names {
            *value = f64::from(*key);
        }
    }

    pub fn agenda(&mut self, event: &Event) {
        self.agenda.push(event.size, 0);
        if self.agenda.len() == LONGEST {
            self.agenda.pop();
        }
    }

    #[reversible(snapshot(self.list))]
    pub fn snapshot(&mut self, _: &Event) {
        self.list.iter_mut().for_each(|size| *size = 0);
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Id(u8);

impl Id {
    /// Named like a method that changes a `Meter`.
    fn raise(&self, by: u8) -> u8 {
        self.0 + by
    }
}

impl From<Id> for u32 {
    fn from(id: Id) -> Self {
        id.0.into()
    }
}

#[reversible]
impl State {
    pub fn used_results(&mut self, event: &Event) {
        let level = self.id.raise(1);
        if self.meter.raise(event.size as u16) {
            self.small = level;
        }
    }

    pub fn shared_index(&mut self, event: &Event) {
        let port = &mut self.ports[event.a.min(Self::LINKS - 1)];
        port.sent += 1;
        if event.b > 5 {
            return;
        }
        for _ in 0..3 {
            port.level += 1.0;
        }
    }

    pub fn conversions(&mut self, event: &Event) {
        self.count += u32::from(self.small) + u32::from(event.a > 5);
        self.count += u32::from(self.id);
    }

    pub fn boxed_log(&mut self, event: &Event) {
        self.list.resize(event.a, 9);
        self.list.retain(|_| {
            self.small = 0;
            false
        });
    }

    pub fn only_the_box(&mut self, event: &Event) {
        self.table.entry(event.b as u8).or_insert_with(|| {
            self.count += 1;
            self.count
        });
    }
}

#[reversible]
pub fn out_of_sight(sum: &mut u64, step: &NonZero<u64>) {
    *sum += u64::from(*step);
}

#[reversible]
pub fn foreign_limit(sum: &mut u8, _: &()) {
    for _ in 0..u128::BITS {
        *sum += 1;
        if *sum > 0 {
            break;
        }
    }
}

/// The containers of other crates. Their `Debug` forms would show addresses.
#[derive(Default)]
pub struct Tables {
    flows: IndexMap<u8, u16>,
    seen: IndexSet<u16>,
    path: SmallVec<[u16; 2]>,
    acked: BitVec,
}

impl std::fmt::Debug for Tables {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:?} {:?} {:?} {}", self.flows, self.seen, self.path, self.acked)
    }
}

#[reversible]
impl Tables {
    pub fn index_map(&mut self, event: &Event) {
        self.flows.insert(event.a as u8, 1);
        let index = event.b.min(self.flows.len() - 1);
        self.flows[index] += 1;
        if event.size == 0 {
            self.flows.shift_remove(&(event.b as u8));
        }
    }

    pub fn index_map_lends(&mut self, event: &Event) {
        match self.flows.entry(event.a.min(LONGEST) as u8) {
            Entry::Occupied(entry) if event.size == 0 => _ = entry.swap_remove(),
            Entry::Occupied(_) => {}
            Entry::Vacant(entry) => _ = entry.insert(1),
        }
        for (_, load) in &mut self.flows {
            *load = 2;
        }
        for load in self.flows.values_mut() {
            *load += 1;
        }
    }

    pub fn index_set(&mut self, event: &Event) {
        self.seen.insert(event.a as u16);
        self.seen.swap_remove(&(event.b as u16));
    }

    pub fn small_vec(&mut self, event: &Event) {
        self.path.resize(event.a, 0);
        self.path.insert_from_slice(0, &[1]);
        self.path.remove(event.a);
    }

    pub fn bits(&mut self, event: &Event) {
        self.acked.push(false);
        let index = event.a.min(self.acked.len() - 1);
        self.acked.set(index, true);
        if self.acked.len() == LONGEST {
            self.acked.clear();
        }
    }
}

#[reversible]
pub fn generic<T: Copy + std::ops::AddAssign>(port: &mut Port<T>, by: &T) {
    port.level += *by;
}

#[reversible]
pub fn recursive(sum: &mut f32, depth: &u8) {
    if *depth > 0 {
        *sum += 1.0;
        recursive(sum, &(*depth - 1));
    }
}
