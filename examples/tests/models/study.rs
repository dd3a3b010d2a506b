//! What the four large models have in common.

use reverse_runtime::testing::{assert_modes_agree, disturb};
use reverse_runtime::{Outcome, Placement, Process, Simulation};
use std::path::Path;
use std::process::{Command, Output};

pub const PCS: &str = env!("CARGO_BIN_EXE_pcs");
pub const TORUS: &str = env!("CARGO_BIN_EXE_torus");
pub const RADIO: &str = env!("CARGO_BIN_EXE_radio");
pub const PLASMA: &str = env!("CARGO_BIN_EXE_plasma");
const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

#[track_caller]
pub fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

/// Asserts that all modes agree, a run with real rollbacks among them.
#[track_caller]
pub fn assert_speculation_is_undone<'a, P: Process>(model: impl Fn() -> Simulation<'a, P>) -> Outcome<P> {
    let expected = assert_modes_agree(&model);
    let threads = || model().threads(4).placement(Placement::round_robin()).sequential_fallback(false);
    let mut runs = (0..20).map(|seed| disturb(threads(), seed).run().unwrap());
    let found = runs.find(|outcome| outcome.statistics.rolled_back_events > 0).expect("nothing was undone");
    assert_eq!(found.digest(), expected.digest());
    expected
}

fn run(program: &str, args: &str) -> Output {
    Command::new(program).current_dir(FOLDER).args(args.split(' ')).output().unwrap()
}

#[test]
fn results_go_to_a_table_and_a_labelled_picture() {
    for (program, args, column, rows, label) in [
        (PCS, "--cells=4 --end=2000 --sweep=100,200", "blocking_probability", 3, "offered load (erlangs"),
        (TORUS, "--shape=2x3 --end=9000", "mean_latency_ns", 8, "mean message latency"),
        (RADIO, "--size=8 --end=30", "path_loss_db", 1, "(dB)"),
        (PLASMA, "--cells=8 --ions=10 --end=1", "stepped_density", 8, "time-stepped"),
    ] {
        let output = run(program, &format!("{args} --output={column}.csv --plot={column}.svg"));
        assert!(output.status.success(), "{output:?}");
        let read =
            |kind| std::fs::read_to_string(Path::new(FOLDER).join(column).with_extension(kind)).unwrap();
        let table = read("csv");
        let index = table.lines().next().unwrap().split(',').position(|name| name == column).unwrap();
        let values = table.lines().skip(1).flat_map(|line| line.split(',').nth(index)?.parse::<f64>().ok());
        assert!(values.count() >= rows, "{table}");
        assert!(read("svg").contains(label));
    }
}

#[test]
fn a_sweep_obeys_the_seed() {
    let [first, second] = [1, 2].map(|seed| {
        run(PCS, &format!("--cells=4 --end=9000 --sweep=100 --seed={seed} --output=seed.csv"));
        std::fs::read_to_string(Path::new(FOLDER).join("seed.csv")).unwrap()
    });
    assert_ne!(first.lines().last(), second.lines().last());
}

#[test]
fn an_impossible_flag_is_named() {
    let common = "--end=inf --output=absent/a.csv --output=. --plot=a.png";
    for (program, flags) in [
        (PCS, "--cells=0 --cells=4000000000 --channels=0 --call-gap=-1 --warm-up=1e9 --sweep=100"),
        (TORUS, "--shape=4x1 --shape=1000x1000x1000 --shape=99999x99999 --load=1.5 --buffer=0"),
        (
            RADIO,
            "--size=0 --size=99999 --block=2x2 --threshold=nan --threshold=1e9 --height=9 --scene=absent",
        ),
        (PLASMA, "--cells=4000000000 --ions=1000000000000 --lookahead=0 --lookahead=0.3 --angle=91"),
    ] {
        for flag in flags.split(' ').chain(common.split(' ')) {
            let output = run(program, flag);
            let message = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(2), "{flag}: {message}");
            assert!(message.contains(flag.split('=').next().unwrap()), "{flag}: {message}");
        }
    }
}
