//! Lending from maps, and the entry API.

use crate::Event;
use reverse_runtime::{PriorityQueue, reversible};
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, btree_map};

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    counts: HashMap<String, u32>,
    lists: HashMap<u32, Vec<u32>>,
    ordered: BTreeMap<u32, (u32, Vec<u32>)>,
    nested: BTreeMap<usize, HashMap<(u8, bool), f64>>,
    agenda: PriorityQueue<f64, String>,
    total: u64,
}

#[reversible]
impl State {
    fn a_list_in_a_map_is_not_copied(&mut self, event: &Event) {
        self.lists.entry(event.id).or_default().push(event.size);
        if let Some(list) = self.lists.get_mut(&(event.id + 1)) {
            list.push(0);
        }
    }

    fn and_modify(&mut self, event: &Event) {
        self.counts.entry(event.label.clone()).and_modify(|count| *count += event.id).or_insert(1);
        if let Some(count) = self.counts.get_mut("up") {
            *count /= 2;
        }
        *self.counts.get_mut(event.label.as_str()).unwrap() += 1;
    }

    #[reversible(no_copies)]
    fn ageing_a_hash_map(&mut self, event: &Event) {
        self.counts.insert(event.label.clone(), event.id);
        for (label, age) in &mut self.counts {
            *age += label.len() as u32;
        }
    }

    fn matching_an_entry(&mut self, event: &Event) -> usize {
        let key = self.lists.len() as u32 % 3 + event.id % 2;
        match self.lists.entry(key) {
            Entry::Occupied(mut entry) => match event.kind {
                0 => return entry.remove().len(),
                1 => drop(entry.remove_entry()),
                2 => return entry.insert(event.hops.clone()).len(),
                3 if entry.get().len() > 2 => {
                    entry.remove();
                }
                _ => entry.get_mut().push(event.size),
            },
            Entry::Vacant(entry) => entry.insert(Vec::new()).push(1),
        }
        let value = match self.ordered.entry(event.id) {
            btree_map::Entry::Occupied(entry) => entry.into_mut(),
            btree_map::Entry::Vacant(entry) => entry.insert((0, Vec::new())),
        };
        value.0 += 1;
        0
    }

    fn maps_in_maps(&mut self, event: &Event) {
        *self
            .nested
            .entry(event.port)
            .or_insert_with(HashMap::new)
            .entry((event.kind, event.urgent))
            .or_insert(0.5) += event.time;
    }

    fn ordered_walks(&mut self, event: &Event) {
        self.ordered.entry(event.id).or_insert_with_key(|key| (*key, Vec::new()));
        for (key, (count, list)) in &mut self.ordered {
            *count += key;
            list.truncate(2);
        }
        for value in self.ordered.values_mut().rev().take(2) {
            value.1.push(event.size);
        }
        if let Some((_, value)) = self.ordered.range_mut(event.id..).nth(1) {
            value.0 /= 2;
        }
        if let Some(first) = self.ordered.first_entry()
            && event.urgent
        {
            first.remove();
        }
    }

    fn walks_that_no_order_affects(&mut self, event: &Event) {
        self.counts.insert(event.label.clone(), event.id);
        self.total += self.counts.values().map(|&count| u64::from(count)).sum::<u64>();
        self.total += self.counts.iter().filter(|(_, count)| **count > event.id).count() as u64;
        self.total += u64::from(self.counts.values().copied().max().unwrap_or(0));
    }

    fn a_priority_queue(&mut self, event: &Event) -> Option<String> {
        self.agenda.push(f64::from(event.kind), event.label.clone());
        if event.id == 0 {
            self.agenda = self.agenda.iter().map(|(due, label)| (due + 1.0, label.clone())).collect();
        }
        if event.urgent { Some(self.agenda.pop()?.1) } else { None }
    }
}

walks!(State:
    a_list_in_a_map_is_not_copied <= 2;
    and_modify;
    ageing_a_hash_map;
    matching_an_entry;
    maps_in_maps <= 66;
    ordered_walks;
    walks_that_no_order_affects;
    a_priority_queue;
);
