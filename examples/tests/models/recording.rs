//! `--profile`, `--stats` and `--partition`, as far as the command line adds to the library.

use crate::command_line::{AIRPORT, PHOLD, assert_fails, json, run};
use serde_json::Value;
use std::fs;
use std::path::PathBuf;

/// A file in the directory where the programs run.
fn path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn consume(name: &str) -> String {
    let text = fs::read_to_string(path(name)).unwrap();
    fs::remove_file(path(name)).unwrap();
    text
}

fn last_sample(name: &str) -> Value {
    consume(name).lines().nth_back(1).unwrap().parse().unwrap()
}

/// The part of a profile that has no nanoseconds.
fn channels(profile: &str, processes: usize) -> String {
    profile.split_inclusive('\n').skip(5 + processes).collect()
}

fn summary(args: &str) -> Value {
    json(&format!("--lps=6 --end=100 {args}"))
}

#[test]
fn a_placement_file_sets_the_threads_and_keeps_the_digest() {
    fs::write(path("three.parts"), "2\n0\n1\n1\n0\n2\n").unwrap();
    let digest = summary("--synch=1")["digest"].take();
    for (args, threads) in [
        ("--partition=three.parts", 3),
        ("--partition=three.parts --nkp=3", 1),
        ("--partition=three.parts --synch=sequential", 1),
        ("--placement=linear --partition=three.parts", 3),
        ("--partition=three.parts --placement=region-deal --threads=2", 2),
        ("--placement=region-deal:2 --threads=2", 2),
    ] {
        let found = summary(args);
        assert_eq!((&found["threads"], &found["digest"]), (&threads.into(), &digest), "{args}");
    }
    for (args, code, message) in [
        ("--lps=6 --partition=three.parts --threads=2", 1, "error: three.parts:1: the highest part is 2"),
        ("--partition=absent.parts", 2, "error: cannot read the placement absent.parts"),
        ("--placement=region-deal:0", 2, "region-deal:N with N at least 1"),
    ] {
        assert_fails(PHOLD, args, code, message);
    }
}

#[test]
fn each_run_of_a_sweep_has_its_own_files() {
    let args = "--cells=16 --end=5000 --sweep=200 --output=recorded.csv --profile=sweep-profile --stats=sweep.jsonl --json";
    let output = run(env!("CARGO_BIN_EXE_pcs"), args);
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    let events =
        ["sweep.jsonl", "sweep.2.jsonl"].map(|name| last_sample(name)["total"]["committed_events"].take());
    assert!(events[0] == summary["committed_events"] && events[1] != events[0]);
    assert_ne!(consume("sweep-profile"), consume("sweep-profile.2"));
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_follow_a_placement_file_and_write_one_file_of_each_kind() {
    fs::write(path("four.parts"), "3\n0\n1\n1\n0\n2\n").unwrap();
    let args = "--lps=6 --end=100 --json --partition=four.parts --profile=ranks.profile --stats=ranks.jsonl";
    let output = crate::ranks::launch(2, "vader", PHOLD, args).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&found["threads"], &found["digest"]),
        (&2.into(), &summary("--profile=alone.profile")["digest"])
    );
    let [on_ranks, alone] = ["ranks.profile", "alone.profile"].map(|name| channels(&consume(name), 6));
    assert!(on_ranks == alone && alone.lines().count() > 6);
    assert_eq!(last_sample("ranks.jsonl")["total"]["committed_events"], found["committed_events"]);
    assert!(!path("ranks.rank1.profile").exists() && !path("ranks.rank1.jsonl").exists());
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_leaves_the_profile_up_to_then() {
    let mut airport = std::process::Command::new(AIRPORT);
    airport.current_dir(path("")).args(["--threads=2", "--profile=cut.profile", "--stats=cut.jsonl"]);
    crate::command_line::interrupt(&mut airport, "INT", |id| id);
    let ending: Value = consume("cut.jsonl").lines().last().unwrap().parse().unwrap();
    assert_eq!(ending["outcome"], "interrupted");

    let profile = consume("cut.profile");
    let time = profile.lines().find_map(|line| line.strip_prefix("time ")).unwrap();
    run(AIRPORT, &format!("--airports=16 --end={time} --profile=cut.profile"));
    assert!(channels(&profile, 16).lines().count() > 16);
    assert_eq!(channels(&profile, 16), channels(&consume("cut.profile"), 16));
}
