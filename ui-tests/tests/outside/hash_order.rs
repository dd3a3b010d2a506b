//! Passes over hash tables: those whose order shows, and those whose order cannot.

#![allow(dead_code, unused)]

use reverse_runtime::reversible;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, hash_set};

struct Members(HashSet<u32>);

impl Members {
    fn everyone(&self) -> hash_set::Iter<'_, u32> {
        self.0.iter()
    }
}

impl<'a> IntoIterator for &'a Members {
    type Item = &'a u32;
    type IntoIter = hash_set::Iter<'a, u32>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

#[derive(Default)]
struct Totals {
    sum: u32,
    mean: f64,
    bins: [u32; 4],
    log: Vec<u32>,
    seen: BTreeSet<u32>,
    last: Option<u32>,
    any: bool,
}

#[reversible]
mod looked_at {
    use super::*;

    fn chains(mut map: HashMap<u32, u32>, set: &HashSet<u32>, members: &Members, sets: &[HashSet<u32>]) {
        let (mut list, mut seen) = (Vec::<u32>::new(), 0);
        map.keys().next(); // warns: hash_order
        map.values().map(|&value| f64::from(value)).sum::<f64>(); // warns: hash_order
        map.iter().take(2).count(); // warns: hash_order
        map.values().filter(|&&value| { seen += value; seen > 9 }).count(); // warns: hash_order
        map.retain(|_, _| { seen += 1; seen < 3 }); // warns: hash_order
        let _: Vec<_> = map.drain().collect(); // warns: hash_order
        set.union(set).last(); // warns: hash_order
        HashSet::iter(set).next(); // warns: hash_order
        list.extend(set); // warns: hash_order
        list.extend(set.iter().copied()); // warns: hash_order
        Vec::from_iter(set); // warns: hash_order
        (0..3).zip(set).count(); // warns: hash_order
        std::iter::zip(0..3, set); // warns: hash_order
        list.iter().chain(set).last(); // warns: hash_order
        sets.iter().flatten().next(); // warns: hash_order
        sets.iter().flat_map(|set| set).next(); // warns: hash_order
        sets.iter().flat_map(|set| set.iter()).next(); // warns: hash_order
        members.everyone().next(); // warns: hash_order
        members.into_iter().next(); // warns: hash_order
        format!("{map:?}"); // warns: hash_order
        format!("{} {:#?}", 1, set); // warns: hash_order
        let mut items = set.iter(); // warns: hash_order
        items.next();
        let mut by_parity: Vec<_> = set.iter().collect(); // warns: hash_order
        by_parity.sort_by_key(|item| *item % 2);
        let mut used_first: Vec<_> = set.iter().collect(); // warns: hash_order
        format!("{used_first:?}");
        used_first.sort();
        let mut by_value: Vec<_> = map.iter().collect(); // warns: hash_order
        by_value.sort_by_key(|(_, value)| **value);
        let mut swapped: Vec<_> = map.iter().map(|(key, value)| (value, key)).collect(); // warns: hash_order
        swapped.sort_by_key(|pair| pair.0);
        let pairs = HashSet::from([(1, 2)]);
        let mut tied: Vec<_> = pairs.iter().collect(); // warns: hash_order
        tied.sort_by_key(|pair| pair.0);
        let mut inferred_later = Default::default();
        format!("{inferred_later:?}"); // warns: hash_order
        inferred_later = HashSet::from([1]);
    }

    fn loops(set: &HashSet<u32>, members: &Members, mut totals: Totals) -> u32 {
        for item in members { totals.log.push(*item) } // warns: hash_order
        for item in set { totals.sum = *item; } // warns: hash_order
        for item in set { totals.mean += f64::from(*item); } // warns: hash_order
        for item in set { totals.sum += item; totals.sum ^= 1; } // warns: hash_order
        for item in set { if totals.sum < 9 { totals.sum += item; } } // warns: hash_order
        for item in set { totals.sum += item; if *item > 3 { break; } } // warns: hash_order
        for item in set { if *item > 3 { return *item; } } // warns: hash_order
        for item in set { println!("{item}"); } // warns: hash_order
        set.iter().for_each(|item| totals.log.push(*item)); // warns: hash_order
        for item in set { totals.log.remove(*item as usize); } // warns: hash_order
        for item in set { totals.last.insert(*item); } // warns: hash_order
        for item in set { totals.seen.insert(*item); totals.seen.remove(&(item + 1)); } // warns: hash_order
        for item in set { if totals.seen.insert(item / 2) { totals.sum += item; } } // warns: hash_order
        for item in set { if *item > 3 { totals.any = true; } else { totals.any = false; } } // warns: hash_order
        for item in set { if totals.log.len() < 2 { totals.log.push(*item); } } // warns: hash_order
        totals.log.sort();
        for item in set { totals.log.push(*item); } // warns: hash_order
        totals.bins.sort();
        0
    }

    fn hidden(mut map: HashMap<u32, u32>, set: &HashSet<u32>, sets: &[HashSet<u32>], mut totals: Totals) {
        map.values().filter(|value| set.contains(value)).count();
        map.iter().any(|(key, value)| key == value);
        map.keys().copied().min();
        map.iter().map(|(key, value)| (value, key)).max();
        map.values().sum::<u32>();
        totals.sum = map.values().sum();
        let sum: u32 = sets.iter().flatten().sum();
        let sum: u32 = sets.iter().flat_map(|set| set.iter()).sum();
        let sum: u32 = sets.iter().flat_map(|set| { set.iter() }).sum();
        let mut ordered: BTreeSet<_> = set.iter().chain(map.keys()).collect();
        ordered.extend(set);
        BTreeMap::from_iter(&map);
        map.iter().collect::<HashMap<_, _>>();
        let mut keys: Vec<u32> = map.keys().copied().collect();
        totals.sum += 1;
        keys.extend(set);
        keys.sort();
        let mut entries: Vec<_> = map.iter().filter(|(_, age)| **age > 1).collect();
        entries.sort_by_key(|(key, _)| **key);
        let mut entries: Vec<_> = map.iter().map(|(&key, &age)| (key, f64::from(age))).collect();
        entries.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        for (key, age) in &map {
            if *age > 3 {
                keys.push(*key);
                totals.seen.insert(*age);
                totals.any = true;
            }
        }
        keys.sort();
        for key in set {
            map.remove(key);
        }
        for (key, age) in &mut map {
            *age += key;
        }
        totals.log.extend(set);
        totals.log.sort_unstable();
        map.retain(|key, _| set.contains(key));
        for age in map.values_mut() {
            *age += 1;
        }
        for (key, value) in &map {
            let double = value * 2;
            if double < 4 {
                continue;
            }
            totals.sum += double;
            totals.bins[*key as usize] ^= value;
        }
        map.values().for_each(|value| totals.sum = totals.sum.wrapping_add(*value));
        map.values_mut().for_each(|age| *age = 0);
        assert!(set.is_empty(), "left: {set:?}");
        map.drain();
    }
}
