//! `Vec`, `VecDeque`, slices, `String` and `Option`.

use super::probe::{Probe, tick};
use super::walk::{Call, Drive, Subject, calls, show};
use crate::containers::methods::*;
use std::collections::VecDeque;

macro_rules! sequence_calls {
    ($C:ty) => {
        calls! { $C, d;
            change extend(d.stream());
            change append(&mut d.items(d.count));
            removal insert(d.i, d.item());
            change insert_mut(d.i, d.item());
            removal remove(d.i);
            change truncate(d.j);
            change clear();
            removal split_off(d.i);
            change resize(d.i + d.count / 4, d.item());
            change resize_with(d.i + d.count / 4, || tick(d.item()));
            removal drain(d.range()).rev().drive(d.count);
            change retain(|item| d.likes(item.key));
            change retain_mut(|item| d.likes(item.touch()));
            change reserve(d.count);
            change reserve_exact(d.count);
            change try_reserve(d.j);
            change try_reserve_exact(d.j);
            change shrink_to(d.i);
            change shrink_to_fit();
        }
    };
}

macro_rules! slice_calls {
    ($C:ty) => {
        calls! { $C, d;
            change fill_with({ let mut items = d.items::<Vec<_>>(200); move || tick(items.remove(0)) });
            change reverse();
            change fill(d.item());
            change clone_from_slice(&d.items::<Vec<_>>(d.i));
            change swap_with_slice(&mut d.items::<Vec<_>>(d.i));
            change sort();
            change sort_by(|a, b| b.cmp(a));
            change sort_by_key(|item| tick(item.key % 7));
            change sort_by_cached_key(|item| tick(item.key % 5));
            change sort_unstable();
            change sort_unstable_by(|a, b| b.cmp(a));
            change sort_unstable_by_key(|item| tick(item.key % 3));
            change select_nth_unstable(d.i);
            change select_nth_unstable_by(d.i, |a, b| b.cmp(a));
            change select_nth_unstable_by_key(d.i, |item| tick(item.key % 3));
        }
    };
}

#[test]
fn vec() {
    let mut calls = sequence_calls!(Vec<Probe>);
    calls.extend(slice_calls!(Vec<Probe>));
    calls.extend(calls! { Vec<Probe>, d;
        change push(d.item());
        change push_mut(d.item());
        removal pop();
        removal pop_if(|last| d.likes(last.touch()));
        removal swap_remove(d.i);
        change extend_from_slice(&d.items::<Vec<_>>(d.count));
        change extend_from_within(d.i..d.j.min(d.i + 9));
        change dedup();
        change dedup_by(|a, b| a.touch() / 9 == b.touch() / 9);
        change dedup_by_key(|item| item.touch() / 9);
        removal splice(d.range(), d.stream()).drive(usize::MAX);
        removal extract_if(d.range(), |item| d.likes(item.touch())).drive(d.count / 4);
    });
    let tally = Subject { new: Vec::new, len: Vec::len, view: |vec| show(vec), calls }.walk();
    assert!(tally.refused > 100 && tally.injected > 1000);
}

#[test]
fn deque() {
    let mut calls = sequence_calls!(VecDeque<Probe>);
    calls.extend(calls! { VecDeque<Probe>, d;
        change push_back(d.item());
        change push_front(d.item());
        change push_back_mut(d.item());
        change push_front_mut(d.item());
        removal pop_back();
        removal pop_front();
        removal pop_back_if(|last| d.likes(last.touch()));
        removal pop_front_if(|first| d.likes(first.touch()));
        removal swap_remove_back(d.i);
        removal swap_remove_front(d.i);
    });
    let tally = Subject { new: VecDeque::new, len: VecDeque::len, view: |deque| show(deque), calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 1000);
}

#[test]
fn array() {
    let calls = slice_calls!([Probe; 5]);
    let tally = Subject { new: Default::default, len: |_| 5, view: |array| show(array), calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 1000);
}

#[test]
fn bytes() {
    use std::io::Write;
    let calls = calls! { Vec<u8>, d;
        change extend(&b"Mixed Case, and \xE9 more TEXT"[..d.count]);
        change write_fmt(format_args!("<{}>", d.item()));
        change copy_within(d.range(), d.tag % 20);
        change copy_from_slice(&vec![d.key as u8 + 60; d.i]);
        change make_ascii_lowercase();
        change make_ascii_uppercase();
        change truncate(d.i);
    };
    let tally = Subject { new: Vec::new, len: Vec::len, view: |bytes| show(bytes), calls }.walk();
    assert!(tally.refused > 50 && tally.injected > 50);
}

#[test]
fn string() {
    use std::fmt::Write;
    fn text(len: usize) -> String {
        "aé€Z𝄞 Some plain TEXT\0\u{10FFFF}!".chars().take(len).collect()
    }
    fn letter(index: usize) -> char {
        text(index % 24 + 1).pop().unwrap()
    }
    let calls = calls! { String, d;
        change push_str(&text(d.count));
        change push(letter(d.key));
        change write_char(letter(d.key));
        change write_str(&text(d.count));
        change write_fmt(format_args!("<{}>", d.item()));
        change extend(text(d.count).chars().map(tick));
        change extend(["a", "é"].into_iter().map(tick));
        change extend_from_within(d.i..d.j.min(d.i + 9));
        removal pop();
        removal insert(d.i, letter(d.key));
        change insert_str(d.i, &text(d.count));
        removal remove(d.i);
        change truncate(d.j);
        change clear();
        removal split_off(d.i);
        removal drain(d.range()).drive(d.count);
        removal drain(d.range()).rev().drive(d.count);
        removal drain(d.range()).as_str();
        change replace_range(d.range(), &text(d.count));
        change retain(|letter| d.likes(letter as usize));
        change make_ascii_lowercase();
        change make_ascii_uppercase();
        change reserve(d.count);
    };
    let tally = Subject { new: String::new, len: String::len, view: String::clone, calls }.walk();
    assert!(tally.refused > 100 && tally.injected > 500);
}

#[test]
fn single_letters() {
    macro_rules! letter {
        ($C:ty, $byte:literal) => {
            let calls = calls! { $C, d;
                change make_ascii_lowercase();
                change make_ascii_uppercase();
            };
            Subject { new: || <$C>::from($byte), len: |_| 9, view: |letter| show(letter), calls }.walk();
        };
    }
    letter!(u8, b'a');
    letter!(char, b'Z');
}

#[test]
fn option() {
    let calls = calls! { Option<Probe>, d;
        removal insert(d.item());
        removal replace(d.item());
        removal take();
        removal take_if(|item| d.likes(item.touch()));
        change get_or_insert(d.item());
        change get_or_insert_with(|| tick(d.item()));
        change get_or_insert_default();
    };
    let tally = Subject { new: || None, len: |_| 9, view: |option| show(option), calls }.walk();
    assert!(tally.injected > 100);
}
