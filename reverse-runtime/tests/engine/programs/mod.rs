//! What only a whole program shows: its messages, its exit code and its memory.
//!
//! Each test starts itself again as a child, in which [`case`] says what to run.

mod digest;
mod limits;
mod signals;
mod stuck;

use crate::script::script;
use reverse_runtime::cli::{Cli, clap};
use std::process::{Command, Output};

const CASE: &str = "REVERSE_TEST_CASE";

/// What the test harness needs on the command line.
#[derive(clap::Parser)]
struct Harness {
    test: String,
    #[arg(long)]
    exact: bool,
    #[arg(long)]
    nocapture: bool,
    #[arg(long)]
    skip: bool,
}

/// In a child, its case and its standard flags.
fn case() -> Option<(String, Cli)> {
    Some((std::env::var(CASE).ok()?, Cli::parse::<Harness>().0))
}

/// The running test as a child, which a shell starts after `setup`.
fn child(setup: &str, case: &str, flags: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("ulimit -c 0; {setup} exec \"$@\""), "sh"])
        .arg(std::env::current_exe().unwrap());
    command.args([std::thread::current().name().unwrap(), "--exact", "--nocapture"]).env(CASE, case);
    // The harness takes each for the name of a test to skip.
    command.args(flags.iter().flat_map(|flag| ["--skip", flag]));
    command
}

fn printed(case: &str, flags: &[&str]) -> String {
    all_of(&child("", case, flags).output().unwrap())
}

fn all_of(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}

#[test]
fn a_seed_that_makes_replications_alike_gets_a_warning() {
    if let Some((case, cli)) = case() {
        for run in 1..=3 {
            let model = script(1, |(): &mut (), _: Option<&()>, _| {});
            cli.simulate(model.seed(if case == "replications" { run } else { 1 })).unwrap();
        }
        return;
    }
    let warnings = |case, flags| printed(case, flags).matches("warning: --seed 7 overrides").count();
    assert_eq!(warnings("replications", &["--seed=7"]), 1);
    assert_eq!(warnings("replications", &[]) + warnings("sweep", &["--seed=7"]), 0);
}

#[test]
fn a_later_panic_hook_costs_no_line_and_still_hears_of_other_panics() {
    if case().is_some() {
        let fail =
            || script(1, |(): &mut (), _: Option<&()>, _| panic!("broken")).run().unwrap_err().to_string();
        let before = fail();
        std::panic::set_hook(Box::new(|_| println!("the host's hook")));
        assert_eq!(fail(), before);
        return drop(std::panic::catch_unwind(|| panic!("elsewhere")));
    }
    let text = printed("hook", &[]);
    assert!(text.contains("1 passed") && text.matches("the host's hook").count() == 1, "{text}");
}

#[test]
fn the_warnings_of_all_ranks_are_printed_once() {
    if let Some((_, cli)) = case() {
        reverse_runtime::__private::on_simulated_ranks(2, 0, || {
            cli.run(script(2, |(): &mut (), _: Option<&()>, _| {}).distributable(), |outcome, summary| {
                summary.warn("all").warn(outcome.rank);
                Ok(())
            })
        });
        return;
    }
    assert_has(&printed("any", &["--json"]), &[r#""warnings":["all","0","1"]"#]);
}
