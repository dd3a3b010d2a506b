//! The tape against a plain list of what was logged, and under misuse.

use super::{Mark, Tape};
use rng_reversible::Clcg4;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Pops one record and checks it.
type Check = Box<dyn FnOnce(&mut Tape)>;

/// One record: how to check it, its size in bits, and whether it holds a share of the token.
struct Record(Check, u64, bool);

fn value<T: Clone + Debug + PartialEq + Send + 'static>(tape: &mut Tape, value: T) -> Record {
    tape.push(value.clone());
    Record(Box::new(move |tape| assert_eq!(tape.pop::<T>(), value)), 8 * size_of::<T>() as u64, false)
}

#[derive(Clone, Debug, PartialEq)]
#[repr(align(128))]
struct Aligned(u64, String);

/// Logs a record of the given kind, filled from `bits`.
fn record(tape: &mut Tape, kind: u64, bits: u64, token: &Arc<()>) -> Record {
    let number = bits as usize;
    match kind {
        0 => {
            tape.push_bit(bits & 1 == 1);
            Record(Box::new(move |tape| assert_eq!(tape.pop_bit(), bits & 1 == 1)), 1, false)
        }
        1 | 2 => {
            let ways = number.max(1);
            let way = number.wrapping_mul(0x9E37_79B9) % ways;
            tape.push_choice(way, ways);
            let width = (ways as u128).next_power_of_two().ilog2().into();
            Record(Box::new(move |tape| assert_eq!(tape.pop_choice(ways), way)), width, false)
        }
        3 | 4 => {
            tape.push_count(number);
            let width = if bits >= u32::MAX.into() { 97 } else { 2 * u64::from((bits + 1).ilog2()) + 1 };
            Record(Box::new(move |tape| assert_eq!(tape.pop_count(), number)), width, false)
        }
        5 => Record(value(tape, bits & 1 == 1).0, 1, false),
        6 => value(tape, bits as u8),
        7 => value(tape, bits as i8),
        8 => value(tape, bits as u16),
        9 => value(tape, bits as i16),
        10 => value(tape, bits as u32),
        11 => value(tape, bits as i32),
        12 => value(tape, bits),
        13 => value(tape, bits as i64),
        14 => value(tape, number),
        15 => value(tape, bits as isize),
        // Through their bits, so that a NaN's payload and the sign of zero count.
        16 => {
            tape.push(f32::from_bits(bits as u32));
            Record(Box::new(move |tape| assert_eq!(tape.pop::<f32>().to_bits(), bits as u32)), 32, false)
        }
        17 => {
            tape.push(f64::from_bits(bits));
            Record(Box::new(move |tape| assert_eq!(tape.pop::<f64>().to_bits(), bits)), 64, false)
        }
        18 => value(tape, ()),
        19 => value(tape, [bits as u8; 11]),
        20 => value(tape, (bits as u8, u128::from(bits) << 40)),
        21 => value(tape, Aligned(bits, bits.to_string())),
        _ => {
            tape.push(Arc::clone(token));
            Record(Box::new(|tape| drop(tape.pop::<Arc<()>>())), usize::BITS.into(), true)
        }
    }
}

#[test]
fn it_behaves_like_a_list_of_records() {
    let (mut popped, mut committed) = (0, 0);
    for seed in 0..20 {
        let mut random = Clcg4::stream(seed);
        let mut below = |end: u64| (random.uniform() * end as f64) as u64;
        let (mut tape, token) = (Tape::new(), Arc::new(()));
        let mut list: Vec<(Mark, Record)> = Vec::new();
        for _ in 0..1500 {
            match below(100) {
                0..60 => {
                    let word = (0..4).fold(0, |word, _| word << 16 | below(1 << 16));
                    let bits = [word, u64::MAX][usize::from(below(4) == 0)] >> below(64);
                    list.push((tape.mark(), record(&mut tape, below(25), bits, &token)));
                }
                60..98 => {
                    let Some((mark, Record(check, ..))) = list.pop() else { continue };
                    check(&mut tape);
                    assert_eq!(tape.mark(), mark);
                    popped += 1;
                }
                _ => {
                    let count = below(list.len() as u64 + 1) as usize;
                    tape.commit(list.get(count).map_or(tape.mark(), |(mark, _)| *mark));
                    // An older mark changes nothing.
                    tape.commit(Mark::default());
                    committed += list.drain(..count).count();
                }
            }
            assert_eq!(tape.bits(), list.iter().map(|(_, record)| record.1).sum::<u64>());
            assert_eq!(Arc::strong_count(&token) - 1, list.iter().filter(|(_, record)| record.2).count());
            assert!(if list.is_empty() { tape.is_empty() } else { tape.bits() == 0 || !tape.is_empty() });
        }
        drop(tape);
        assert_eq!(Arc::strong_count(&token), 1);
    }
    assert!(popped > 5000 && committed > 2000);
}

#[cfg(feature = "engine")]
#[test]
fn entries_leave_in_any_order() {
    for seed in 0..200 {
        let mut random = Clcg4::stream(seed);
        let (mut tape, mut scratch, token) = (Tape::new(), Tape::new(), Arc::new(()));
        let (mut entries, mut start) = (Vec::new(), super::Boundary::default());
        for _ in 0..40 {
            let mut log = |_| {
                let bits = random.integer(0, u64::MAX) >> random.integer(0, 63);
                record(&mut tape, random.integer(0, 24), bits, &token)
            };
            let records: Vec<_> = (0..seed % 6).map(&mut log).collect();
            // As when a forward form panics and undoes itself.
            (log(0).0)(&mut tape);
            let end = tape.end_entry();
            entries.push((std::mem::replace(&mut start, end), end, records));
        }
        for _ in 0..30 {
            let (start, end, records) = entries.swap_remove(random.integer(0, entries.len() - 1));
            tape.move_entry(start, end, &mut scratch);
            records.into_iter().rev().for_each(|Record(check, ..)| check(&mut scratch));
            scratch.recycle();
            let held = entries.iter().flat_map(|entry| &entry.2).filter(|record| record.2).count();
            assert_eq!(Arc::strong_count(&token) - 1, held);
        }
        if seed % 2 == 0 {
            tape.recycle()
        } else {
            drop(tape)
        }
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn counts_of_every_width_come_back_at_every_offset() {
    let powers = (0..usize::BITS).map(|shift| 1_usize << shift);
    let counts = powers.flat_map(|power| [power.saturating_sub(2), power - 1, power]);
    for count in counts.chain([usize::MAX - 1, usize::MAX]) {
        for offset in 0..=128 {
            let mut tape = Tape::new();
            (0..offset).for_each(|_| tape.push_bit(offset % 2 == 0));
            tape.push_count(count);
            tape.push_count(count);
            assert_eq!((tape.pop_count(), tape.pop_count(), tape.bits()), (count, count, offset));
        }
    }
}

#[test]
fn committing_keeps_memory_bounded() {
    let mut tape = Tape::new();
    for step in 0..20_000_u64 {
        let mark = tape.mark();
        tape.push(step);
        tape.push([step; 3]);
        tape.commit(mark);
    }
    assert!(tape.allocated_bytes() < 1024, "{}", tape.allocated_bytes());
    assert_eq!((tape.pop::<[u64; 3]>(), tape.pop::<u64>()), ([19_999; 3], 19_999));
}

fn panic_of<R>(tape: &mut Tape, misuse: impl FnOnce(&mut Tape) -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(|| drop(misuse(tape)))).unwrap_err();
    payload
        .downcast_ref::<&str>()
        .map_or_else(|| payload.downcast_ref::<String>().unwrap().clone(), |&text| text.into())
}

#[test]
fn reading_an_empty_tape_panics() {
    let tape = &mut Tape::new();
    for panic in [
        panic_of(tape, Tape::pop_bit),
        panic_of(tape, Tape::pop_count),
        panic_of(tape, |tape| tape.pop_choice(3)),
        panic_of(tape, Tape::pop::<u64>),
        panic_of(tape, Tape::pop::<String>),
        panic_of(tape, Tape::pop::<()>),
    ] {
        assert!(panic.contains("nothing left to undo"), "{panic}");
    }
}

#[test]
fn misuse_panics_and_loses_nothing() {
    let tape = &mut Tape::new();
    tape.push(String::from("committed"));
    tape.commit(tape.mark());
    tape.push(String::from("kept"));
    tape.push(vec![1_u8]);
    let undone = tape.mark();
    tape.pop::<Vec<u8>>();
    assert!(panic_of(tape, |tape| tape.commit(undone)).contains("beyond the end"));
    assert!(panic_of(tape, Tape::pop::<Vec<u8>>).contains("String` where a `"));
    assert!(panic_of(tape, |tape| tape.push_choice(3, 3)).contains("no way 3 among 3"));
    assert_eq!(tape.pop::<String>(), "kept");
    assert!(panic_of(tape, Tape::pop::<String>).contains("nothing left to undo"));
}

#[test]
fn a_mark_of_another_tape_never_splits_a_value() {
    let (mut tape, mut other) = (Tape::new(), Tape::new());
    other.push(());
    tape.push([String::from("a"), String::from("b")]);
    tape.commit(other.mark());
    assert_eq!(tape.pop::<[String; 2]>(), ["a", "b"]);
}

#[test]
fn a_panicking_destructor_drops_nothing_twice() {
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
    static DROPS: [AtomicU8; 4] = [const { AtomicU8::new(0) }; 4];
    struct Counted(usize);
    impl Drop for Counted {
        fn drop(&mut self) {
            DROPS[self.0].fetch_add(1, Relaxed);
            assert!(self.0 != 1, "the destructor fails");
        }
    }

    let mut tape = Tape::new();
    (0..3).for_each(|index| tape.push(Counted(index)));
    let mark = tape.mark();
    tape.push(Counted(3));
    assert_eq!(panic_of(&mut tape, |tape| tape.commit(mark)), "the destructor fails");
    assert_eq!(tape.pop::<Counted>().0, 3);
    assert!(tape.is_empty());
    tape.commit(mark);
    drop(tape);
    let drops = DROPS.each_ref().map(|drops| drops.load(Relaxed));
    assert!(drops[0] <= 1 && drops[1..] == [1, 1, 1], "{drops:?}");
}

#[test]
fn choices_are_read_from_among_numbers_and_after_commits() {
    let (mut random, mut tape) = (Clcg4::stream(0), Tape::new());
    // Each step pushed a choice of five bits and a number.
    let mut steps: Vec<(Mark, usize)> = Vec::new();
    for _ in 0..2000 {
        match random.integer(0, 40) {
            0 if !steps.is_empty() => {
                steps.drain(..random.integer(0, steps.len() - 1));
                tape.commit(steps[0].0);
            }
            1..10 if steps.pop().is_some() => _ = (tape.pop::<u16>(), tape.pop_choice(32)),
            _ => {
                let way = random.integer(0, 31);
                steps.push((tape.mark(), way));
                tape.push_choice(way, 32);
                tape.push(u16::MAX);
            }
        }
        let shown: String = tape.choices().iter().map(|bit| if *bit { '1' } else { '0' }).collect();
        assert_eq!(shown, steps.iter().map(|(_, way)| format!("{way:05b}")).collect::<String>());
    }
}
