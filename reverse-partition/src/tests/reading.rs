use crate::{Profile, ReadError};

const GOOD: &str = "reverse-profile 1\nprocesses 3\nchannels 2\ntime 100\ncritical-path 0 0\n\
                    5 0\n0 0\n7 0\n0 2 4 1.5e-7\n2 1 1 inf\nend\n";

#[track_caller]
fn assert_refused(bytes: &[u8], at: usize, reason: &str) {
    let ReadError { line, problem } = Profile::read(bytes).unwrap_err();
    assert!(line == at && problem.contains(reason), "line {line}: {problem}");
}

#[test]
fn editors_may_have_touched_it() {
    let expected = super::profile(&[5, 0, 7], [(0, 2, 4, 1.5e-7), (2, 1, 1, f64::INFINITY)]);
    let windows = format!("\u{feff}{}\r\n \r\n", GOOD.replace('\n', "\r\n"));
    for text in [GOOD, GOOD.trim_end(), &windows, &GOOD.replace(' ', " \t")] {
        assert_eq!(Profile::read(text.as_bytes()).unwrap(), expected, "{text:?}");
    }
}

#[test]
fn a_cut_anywhere_is_noticed() {
    assert_refused(b"", 1, "empty");
    for length in "reverse-profile 1\n".len()..GOOD.trim_end().len() {
        assert_refused(&GOOD.as_bytes()[..length], 1 + GOOD[..length].matches('\n').count(), "cut off");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (good, bad, line, reason) in [
        ("profile 1", "profile 2", 1, "version 2"),
        ("reverse-profile 1", "0", 1, "--profile"),
        ("processes 3", "processes 99999999999", 2, "no model has"),
        ("processes 3", "processes -3", 2, "found `processes -3`"),
        ("processes 3", "processes 4000000000", 9, "each of 4000000000 processes"),
        ("channels 2", "channels 7", 3, "cannot have 7"),
        ("channels 2", "channels 3", 11, "found `end`"),
        ("channels 2", "channels 1", 10, "expected `end`"),
        ("time 100", "time NaN", 4, "zero or more"),
        ("5 0", "18446744073709551615 0", 8, "add up"),
        ("7 0", "7 \u{1b}", 8, "`7 \\u{1b}`"),
        ("0 2 4", "0 3 4", 9, "no process 3"),
        ("0 2 4", "2 2 4", 9, "itself"),
        ("2 1 1", "0 2 1", 10, "repeated"),
        ("inf", "-1", 10, "zero or more"),
        ("end\n", "end\n\nend\n", 13, "after `end`"),
    ] {
        assert_refused(GOOD.replace(good, bad).as_bytes(), line, reason);
    }
    assert_refused(GOOD.replace('\n', "\r").as_bytes(), 1, "carriage return");
    assert_refused(b"\xff\xfer\0e\0", 1, "UTF-16");
    assert_refused(b"reverse-profile 1\n\xff\n", 2, "no line of text");
    assert!(Profile::read(std::io::BufReader::new(std::io::repeat(0))).is_err());
}
