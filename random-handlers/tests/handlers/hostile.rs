//! Hostile handlers may be refused, so the batch tool compiles them.

use random_handlers::generate::Handler;
use std::process::Command;

#[test]
fn no_hostile_handler_goes_wrong() {
    let mut tool = Command::new(env!("CARGO_BIN_EXE_random-handlers"));
    let output = tool.args(["--hostile", "0..300"]).output().expect("the tool starts");
    let [report, errors] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{report}{errors}");

    // A compiler that refused everything would pass, and so would a generator that wrote no valid Rust.
    let totals =
        report.lines().find(|line| line.ends_with(" invalid") && line.contains(',')).expect("totals");
    let counts: Vec<u32> = totals.split(' ').filter_map(|word| word.parse().ok()).collect();
    let [exact, warned, _refused, 0, invalid] = counts[..] else { panic!("{report}") };
    assert!(exact + warned >= 100 && invalid <= 6, "{report}");
}

#[test]
fn most_hostile_handlers_hold_one_trick_and_all_productions_occur() {
    let handlers: Vec<_> = (0..6500).map(Handler::hostile).collect();
    let holding = |count| handlers.iter().filter(|handler| handler.tricks().len() == count).count();
    assert_eq!(holding(0), 0);
    assert!(holding(1) > 4500 && holding(2) > 650);
    assert_eq!(crate::unused(handlers.into_iter(), true), [""; 0]);
}
