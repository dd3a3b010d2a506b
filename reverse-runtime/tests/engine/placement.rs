//! Placements from files.

use crate::scratch::own_file;
use crate::script::{Scripted, script};
use reverse_runtime::testing::assert_modes_agree;
use reverse_runtime::{Error, ErrorKind, Mode, Placement, Simulation};
use std::fs;

fn read(contents: impl AsRef<[u8]>) -> Result<Placement, Error> {
    let path = own_file("placement");
    fs::write(&path, contents).unwrap();
    let placement = Placement::from_file(&path);
    fs::remove_file(path).unwrap();
    placement
}

/// Processes two apart talk only to each other, so only a placement by parity keeps all traffic local.
fn pairs(processes: usize) -> Simulation<'static, Scripted<usize, ()>> {
    let model = script(processes, |sum: &mut usize, _: Option<&()>, ctx| {
        *sum += ctx.rng().integer(0, 1000);
        ctx.send(ctx.id() ^ 2, 1.0, ());
    });
    model.end(20.0).sequential_fallback(false).distributable()
}

#[test]
fn a_file_places_the_processes_however_it_was_saved() {
    let expected = pairs(4).threads(2).run().unwrap();
    assert!(expected.statistics.remote_events > 0);
    let utf16 = Vec::from_iter("\u{feff}1\r\n0\r\n1\r\n0\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    let files: [&[u8]; 5] = [
        b"0\n1\n0\n1\n",
        b"0\n1\n0\n1",
        b"\xef\xbb\xbf0\r\n1\r\n0\r\n1\r\n\r\n \r\n",
        b"% reverse-placement 1\n0\n% caf\xe9\n 1 \n0\n1\n",
        &utf16,
    ];
    for file in files {
        let found = pairs(4).placement(read(file).unwrap()).run().unwrap();
        assert_eq!((found.mode, found.threads, found.statistics.remote_events), (Mode::Optimistic, 2, 0));
        assert_eq!(found.digest(), expected.digest());
    }
}

#[test]
fn a_long_file_is_read_to_its_end() {
    let placement = read("% a comment of odd length\n".to_owned() + &"10\n11\n".repeat(12_000)).unwrap();
    let outcome = pairs(24_000).end(1.5).placement(placement).run().unwrap();
    assert_eq!((outcome.threads, outcome.statistics.remote_events), (12, 0));
}

#[test]
fn a_mode_on_one_thread_needs_no_placement() {
    let outcome = pairs(4).mode(Mode::Sequential).placement(read("0\n1\n0\n1\n").unwrap()).run().unwrap();
    assert_eq!((outcome.mode, outcome.threads), (Mode::Sequential, 1));
}

#[test]
fn modes_can_be_compared_on_a_model_with_a_placement_file() {
    // Only this placement keeps the lookahead.
    let placement = read("0\n1\n0\n1\n").unwrap();
    let outcome = assert_modes_agree(|| pairs(4).lookahead(5.0).placement(placement.clone()));
    assert_eq!(outcome.statistics.committed_events, 4 * 19);
}

#[test]
fn a_wrong_file_is_named_with_its_line() {
    let good = "% made by a test\n0\n1\n0\n1\n";
    let cases = [
        (pairs(8), good, "5: the placement ends after 4 processes, but the model has 8; it is cut off"),
        (pairs(8).mode(Mode::Check), good, "5: the placement ends after 4 processes"),
        (pairs(4), "", "1: the placement ends after 0 processes"),
        (pairs(3), good, "5: the placement is for 4 processes, but the model has 3"),
        (
            pairs(4).threads(3),
            good,
            "3: the highest part is 1, so the placement is for 2 partitions, but the run has 3 (3 threads)",
        ),
        (
            pairs(4).threads(1),
            good,
            "3: the highest part is 1, so the placement is for 2 partitions, but the run has 1 (1 thread)",
        ),
        (
            pairs(4).partitions_per_thread(3),
            good,
            "3: the highest part is 1, so the placement is for 2 partitions, but the run has 3 (1 thread with 3",
        ),
        (pairs(4), "0\n12\n10\n1", "4: the file may be cut off within its last number"),
        (pairs(4), "0\n1\n4294967295\n1\n", "3: the highest part is 4294967295"),
        (
            pairs(4),
            "% reverse-placement 2\n0\n1\n0\n1\n",
            "1: the placement has version 2, but this program reads version 1",
        ),
        (pairs(4), "reverse-profile 1\nprocesses 4\n", "1: this is a profile"),
        (pairs(4), "0\n\n-1\n", "3: expected the number of a part, from 0, but found \"-1\""),
        (pairs(4), "\0\x1b[2J", "1: expected the number of a part, from 0, but found \"\\0\\u{1b}[2J\""),
    ];
    for (model, file, expected) in cases {
        let error = read(file).and_then(|placement| model.placement(placement).run()).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidSetting(_)));
        let expected = format!("{}:{expected}", own_file("placement").display());
        assert!(error.to_string().starts_with(&expected), "{error}");
    }
    let error = Placement::from_file("absent.txt").unwrap_err();
    assert!(error.to_string().starts_with("cannot read the placement absent.txt: "), "{error}");
    assert!(pairs(4).placement(Placement::region_deal(0)).run().is_err());
}

pub fn ranks_take_consecutive_parts_of_a_file(ranks: usize) {
    // Two parts for each rank, and the last rank first.
    let part = |process: usize| 2 * (ranks - 1 - process / 4) + process % 2;
    let placement =
        read(String::from_iter((0..4 * ranks).map(|process| format!("{}\n", part(process))))).unwrap();
    let outcome = pairs(4 * ranks).placement(placement.clone()).run().unwrap();
    assert_eq!((outcome.threads, outcome.statistics.remote_events), (2, 0));
    assert!(outcome.numbered_states().all(|(process, _)| part(process) / 2 == outcome.rank));
    assert_eq!(outcome.digest(), pairs(4 * ranks).alone().run().unwrap().digest());
    let error = pairs(4 * ranks).placement(placement).threads(3).run().unwrap_err();
    assert!(error.to_string().contains(&format!("but the run has {} (", 3 * ranks)), "{error}");
}
