//! The containers of other crates.

use super::keyed::paired;
use super::probe::{Probe, probe, tick};
use super::walk::{Call, Drive, Subject, calls, show};
use crate::containers::methods::*;
use bitvec::prelude::{BitVec, Msb0};
use indexmap::{IndexMap, IndexSet};
use smallvec::SmallVec;

macro_rules! indexed_calls {
    ($C:ty) => {
        calls! { $C, d;
            removal swap_remove(&d.item());
            removal shift_remove(&d.item());
            removal swap_remove_index(d.i);
            removal shift_remove_index(d.i);
            removal pop();
            change truncate(d.j);
            change clear();
            removal drain(d.range()).rev().drive(d.count);
            change swap_indices(d.i, d.j);
            change move_index(d.i, d.j);
            change reverse();
        }
    };
}

#[test]
fn index_map() {
    type Map = IndexMap<Probe, Probe>;
    let mut calls = calls! { Map, d;
        change extend(d.stream().map(paired));
        removal insert(d.item(), probe(d.count, d.i));
        removal insert_full(d.item(), probe(d.count, d.i));
        removal swap_remove_entry(&d.item());
        removal shift_remove_entry(&d.item());
        change retain(|key, value| d.likes(key.key + value.touch()));
        change sort_keys();
        change sort_unstable_by_key(|_, value| tick(value.key % 3));
    };
    calls.extend(indexed_calls!(Map));
    let view = |map: &Map| show((map, map.keys().map(|key| map.get_index_of(key)).collect::<Vec<_>>()));
    let tally = Subject { new: Map::new, len: Map::len, view, calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 1000);
}

#[test]
fn index_set() {
    type Set = IndexSet<Probe>;
    let mut calls = calls! { Set, d;
        change extend(d.stream());
        removal insert(d.item());
        removal insert_full(d.item());
        removal swap_take(&d.item());
        removal shift_take(&d.item());
        change retain(|member| d.likes(member.key));
        change sort_by(|a, b| b.cmp(a));
    };
    calls.extend(indexed_calls!(Set));
    let view = |set: &Set| show((set, set.iter().map(|key| set.get_index_of(key)).collect::<Vec<_>>()));
    let tally = Subject { new: Set::new, len: Set::len, view, calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 1000);
}

#[test]
fn small_vec() {
    type List = SmallVec<[Probe; 4]>;
    let calls = calls! { List, d;
        change extend(d.stream());
        change append(&mut d.items::<SmallVec<[Probe; 2]>>(d.count));
        change push(d.item());
        removal pop();
        removal insert(d.i, d.item());
        removal remove(d.i);
        removal swap_remove(d.i);
        change truncate(d.j);
        change resize(d.i + d.count / 4, d.item());
        removal drain(d.range()).rev().drive(d.count);
        change retain(|item| d.likes(item.touch()));
        change dedup();
        change dedup_by(|a, b| a.touch() / 9 == b.touch() / 9);
        change dedup_by_key(|item| item.touch() / 9);
        change sort();
    };
    let tally = Subject { new: List::new, len: List::len, view: |list| show(list), calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 1000);
}

#[test]
fn bit_vec() {
    type Bits = BitVec<u8, Msb0>;
    let calls = calls! { Bits, d;
        change extend((0..d.count).map(|at| d.likes(at)));
        change extend_from_bitslice(&BitVec::<_>::from_element(d.tag)[..d.count]);
        change push(d.key % 2 == 0);
        removal pop();
        removal insert(d.i, d.key % 2 == 0);
        removal remove(d.i);
        removal swap_remove(d.i);
        change truncate(d.j);
        change clear();
        change resize(d.i + d.count / 4, d.key % 2 == 0);
        change fill(d.key % 2 == 0);
        change fill_with(|at| d.likes(at));
        change reverse();
    };
    let tally = Subject { new: Bits::new, len: Bits::len, view: Bits::to_string, calls }.walk();
    assert!(tally.refused > 20 && tally.injected > 500);
}
