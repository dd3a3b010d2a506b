//! The containers of `indexmap`, `smallvec` and `bitvec`.

use crate::Event;
use bitvec::prelude::{BitArray, BitVec};
use indexmap::map::Entry;
use indexmap::{IndexMap, IndexSet};
use reverse_runtime::reversible;
use smallvec::SmallVec;

#[derive(Clone, Debug, Default)]
struct State {
    flows: IndexMap<u32, u32>,
    seen: IndexSet<String>,
    path: SmallVec<[u32; 2]>,
    acked: BitVec,
    busy: BitArray<[u8; 2]>,
}

/// The `==` of an `IndexMap` ignores its order.
impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.flows.as_slice() == other.flows.as_slice()
            && self.seen.as_slice() == other.seen.as_slice()
            && (&self.path, &self.acked, self.busy) == (&other.path, &other.acked, other.busy)
    }
}

#[reversible(no_copies)]
impl State {
    fn entries_keep_their_order(&mut self, event: &Event) -> u32 {
        *self.flows.entry(event.size % 7).or_default() += 1;
        match self.flows.entry(event.id) {
            Entry::Occupied(mut entry) => match event.kind {
                0 => return entry.swap_remove(),
                1 => return entry.shift_remove_entry().1,
                2 if entry.index() > 1 => _ = entry.shift_remove(),
                _ => return entry.insert(event.size),
            },
            Entry::Vacant(entry) => *entry.insert(1) += event.size,
        }
        if !self.seen.insert(event.label.clone()) {
            self.seen.shift_remove("up");
        }
        self.flows.shift_remove(&(event.id + 1)).unwrap_or(0)
    }

    fn an_index_map_lends(&mut self, event: &Event) {
        self.flows.insert(event.id, event.size);
        self.flows[usize::from(event.id > 99)] ^= 1;
        if let Some(load) = self.flows.get_mut(&(event.size % 5)) {
            *load /= 2;
        }
        if let Some((key, load)) = self.flows.get_index_mut(self.path.len() + event.port) {
            *load += *key;
        }
        for (key, load) in &mut self.flows {
            *load ^= *key;
        }
        self.flows.values_mut().filter(|load| **load > 900).for_each(|load| *load -= 900);
        if event.urgent {
            self.flows.sort_by(|_, a, _, b| a.cmp(b));
            self.flows.retain(|key, _| key % 3 != 0);
        }
    }

    fn a_small_vec(&mut self, event: &Event) -> Option<u32> {
        self.path.extend(event.hops.iter().copied());
        self.path.insert_from_slice(0, &[event.id]);
        self.path.extend_from_slice(&[event.size]);
        self.path[1] += 1;
        self.path.swap(0, 1);
        for hop in &mut self.path {
            *hop /= 2;
        }
        *self.path.last_mut()? += 1;
        self.path[1..].sort();
        self.path.retain(|hop| *hop > 1);
        self.path.pop()
    }

    fn bits(&mut self, event: &Event) {
        self.busy.set(event.id as usize, event.urgent);
        self.acked.push(event.urgent);
        let middle = self.acked.len() / 2;
        self.acked.set(middle, true);
        if event.kind == 0 {
            self.busy[2..5].fill(false);
            self.acked.rotate_left(1);
        }
    }
}

walks!(State: entries_keep_their_order; an_index_map_lends; a_small_vec; bits <= 24;);

#[expect(deprecated)]
mod copied {
    use super::{Event, State, reversible};

    #[reversible]
    impl State {
        fn other_methods(&mut self, event: &Event) {
            self.flows.shift_insert(0, event.id, event.size);
            self.busy.shift_end(1);
            self.busy.set(0, event.urgent);
        }
    }

    walks!(State: other_methods;);
}
