//! Events that run too early in code without the attribute.

use super::{all_of, assert_has, case, child};
use crate::script::{script, with_stragglers};
use reverse_runtime::cli::Cli;
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

fn depth(size: u64) -> u64 {
    if size > 0 { 0 } else { 1 + depth(black_box(size)) }
}

/// Process 0 is told its size at time 2, and uses it at time 3.
fn use_too_early(case: String, cli: &Cli) {
    let model = script(2, move |size: &mut u64, event: Option<&u64>, ctx| match (event, &*case) {
        (None, _) => ctx.send(ctx.id(), [3.0, 1.0][ctx.id()], 0),
        _ if ctx.id() == 1 => ctx.send(0, 1.0, 4),
        (Some(&told @ 1..), _) => *size = told,
        (_, "recurse") => *size += depth(*size),
        (_, "allocate") => drop(black_box(vec![1_u8; (size.wrapping_sub(1) % (1 << 60)) as usize])),
        // It gives up in the end, so that a failing test leaves nothing behind.
        _ if *size == 0 => std::thread::sleep(Duration::from_secs(120)),
        _ => {}
    });
    cli.simulate(with_stragglers(model)).unwrap();
}

#[test]
fn an_abort_names_the_event() {
    if let Some((case, cli)) = case() {
        return use_too_early(case, &cli);
    }
    for (case, cause) in [("recurse", "overflowed its stack"), ("allocate", "memory allocation of")] {
        let output = child("", case, &[]).env_remove("RUST_BACKTRACE").output().unwrap();
        assert!(!output.status.success());
        assert_has(
            &all_of(&output),
            &[cause, "error: process 0 at time 3:", "speculative", "overflow-checks"],
        );
    }
}

#[test]
fn an_endless_event_is_named_and_one_signal_ends_the_run() {
    if let Some((case, cli)) = case() {
        return use_too_early(case, &cli);
    }
    let mut child = child("", "loop", &[]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert_has(
        &lines.next().unwrap(),
        &["warning: process 0 at time 3: a speculative event has not returned"],
    );
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert_has(&lines.next().unwrap(), &["error: process 0 at time 3:", "interrupt"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_long_event_at_gvt_keeps_its_clean_stop() {
    if let Some((case, cli)) = case() {
        let model = script(4, move |(): &mut (), event: Option<&()>, ctx| {
            if event.is_some() && ctx.now() == 1.0 && ctx.id().to_string() == case {
                Command::new("sh").args(["-c", &format!("kill {}", std::process::id())]).status().unwrap();
                std::thread::sleep(Duration::from_millis(3500));
            }
            ctx.send(ctx.id(), 1.0, ());
        });
        cli.run(model, |_, _| Ok(()));
        return;
    }
    // The first is at GVT, and the last ties with it.
    let start = |case| {
        let mut child = child("", case, &["--threads=2", "--no-fallback"]);
        child.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for child in ["0", "3"].map(start) {
        let text = all_of(&child.wait_with_output().unwrap());
        assert!(text.contains("cut short by an interrupt") && !text.contains("has not returned"), "{text}");
    }
}
