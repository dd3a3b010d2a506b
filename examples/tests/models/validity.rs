//! A model that is used outside the range where it holds says so, and one inside it does not.

use crate::command_line::{AIRPORT, run, summary_of};
use crate::study::{PCS, PLASMA, RADIO, TORUS, assert_within};

const SWITCH: &str = env!("CARGO_BIN_EXE_switch");

/// Each case has flags and a part of one of its warnings, or "" if it must have none.
#[track_caller]
fn assert_warnings(program: &str, common: &str, cases: &[(&str, &str)]) {
    for (args, part) in cases {
        let warnings = summary_of(program, &format!("{common} {args}"))["warnings"].to_string();
        assert!(warnings.contains(part) && part.is_empty() == (warnings == "[]"), "{args}: {warnings}");
    }
}

#[test]
fn a_warning_follows_the_results_in_the_summary() {
    let output = run(SWITCH, "--switches=2 --buffer=1000 --arrival-rate=1.2");
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.lines().last().unwrap().starts_with("warning: the warm-up is too short"), "{text}");
    assert!(output.status.success());
}

#[test]
fn switch() {
    // The queues take 100 to fill. Counting from the start would give 0.38.
    let filled = summary_of(SWITCH, "--switches=32 --buffer=100 --arrival-rate=2 --end=400");
    assert_within(filled["results"]["loss_rate"].as_f64().unwrap(), 0.5, 0.03);
    let cases = [
        ("--arrival-rate=2", ""),
        ("--buffer=100 --arrival-rate=2 --warm-up=0", "warm-up is too short"),
        ("--link-delay=500", "warm-up is too short"),
        ("--buffer=20 --arrival-rate=0.5", "noise"),
    ];
    assert_warnings(SWITCH, "--switches=16 --end=400", &cases);
}

#[test]
fn airport() {
    let cases = [("--end=500", ""), ("--end=2", "yet to land"), ("--runway-time=1000", "yet to land")];
    assert_warnings(AIRPORT, "--airports=8", &cases);
}

#[test]
fn pcs() {
    let cases = [
        ("--no-moves", ""),
        ("--no-moves --channels=16", ""),
        ("--move-gap=500", ""),
        ("--no-moves --call-time=36000 --call-gap=72000", "idle network to fill"),
        ("--move-gap=45000", "phones to crowd"),
        ("--move-gap=500 --handoff-time=100", "17% of their time between cells"),
        ("--no-moves --channels=14", "blocked calls are too few"),
        ("--no-moves --sweep=3000 --output=doubted.csv", "at --call-gap=3000, "),
    ];
    assert_warnings(PCS, "--cells=8 --channels=5", &cases);
}

#[test]
fn torus() {
    let cases = [
        ("--load=0.3", ""),
        ("--load=1", "saturation"),
        ("--shape=2 --load=1 --end=2000000", "saturation"),
        ("--buffer=1 --link-delay=200", "saturation"),
        ("--messages=20", "fell silent"),
        ("--load=0.01", "too few"),
        ("--warm-up=0", "had not filled"),
        ("--sweep=1 --output=saturated.csv", "at --load=1, "),
    ];
    assert_warnings(TORUS, "--shape=3x3", &cases);
}

#[test]
fn radio() {
    let cases = [
        ("--size=24 --end=140", ""),
        ("--size=24 --end=20", "before it could settle"),
        ("--size=12 --end=140", "so small a cube"),
        ("--size=12 --end=140 --threshold=0.1", "--threshold"),
        ("--size=4", "under three cells"),
    ];
    assert_warnings(RADIO, "--synch=1", &cases);

    let scene = "frequency_mhz = 300\ngrid = { size = [9, 6, 6], cell_size = 0.1, edges = 'reflecting' }\n\
                 transmitters = [{ position = [0.1, 0.1, 0] }]\nreceivers = [{ name = 'a', position = [0.5, 0.2, 0] }]";
    for (from, to, args, part) in [
        ("", "", "--end=1", "no steady path loss"),
        ("= 300", "= 385", "--end=200", "had not settled"),
        ("= 300", "= 400", "--end=1", "only 7.5 cells"),
        ("6], cell_size = 0.1, edges = 'reflecting'", "1], cell_size = 0.1", "--end=1", "no 2-D model"),
    ] {
        std::fs::write(format!("{}/doubted.toml", env!("CARGO_TARGET_TMPDIR")), scene.replace(from, to))
            .unwrap();
        assert_warnings(RADIO, "--scene=doubted.toml", &[(args, part)]);
    }
}

#[test]
fn plasma() {
    let cases = [
        ("--end=1", "no shock stands clear"),
        ("--end=7 --cells=8", "reached the end of the grid"),
        ("--end=7 --angle=0 --inflow=2", "not that of Rankine and Hugoniot (speed +"),
    ];
    assert_warnings(PLASMA, "--cells=48 --ions=8", &cases);
}
