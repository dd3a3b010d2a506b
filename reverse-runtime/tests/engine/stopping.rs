//! `stop`, the limit on wall time, and time that stands still.

use crate::script::{MODES, Scripted, run_with_output, script, with_stragglers};
use reverse_runtime::testing::disturb;
use reverse_runtime::{Ending, Mode, Simulation};
use std::time::Duration;

/// Every process ticks four times in a unit of time, and tells the next. Process 2 stops the run at time 5.
fn ticking(stops: bool) -> Simulation<'static, Scripted<u64, bool>> {
    let model = script(6, move |count: &mut u64, is_tick: Option<&bool>, ctx| {
        *count += 1;
        if is_tick != Some(&false) {
            ctx.output(format_args!("{} {}", ctx.now(), ctx.id()));
            ctx.send(ctx.id(), 0.25, true);
            ctx.send((ctx.id() + 1) % 6, 2.0, false);
            if stops && (ctx.id(), ctx.now()) == (2, 5.0) {
                ctx.stop();
            }
        }
    });
    model.distributable()
}

#[test]
fn a_stop_ends_the_run_one_lookahead_later_or_at_once() {
    for (lookahead, last_lines) in [(0.0, "5 1\n5 2\n"), (2.0, "6.75 4\n6.75 5\n")] {
        let (expected, expected_output) = run_with_output(ticking(true).lookahead(lookahead));
        assert!(expected_output.ends_with(last_lines), "{expected_output}");
        for (mode, seed) in MODES.into_iter().flat_map(|mode| (0..4).map(move |seed| (mode, seed))) {
            let (outcome, output) =
                run_with_output(disturb(ticking(true).lookahead(lookahead).mode(mode).threads(6), seed));
            let outcome = outcome.unwrap();
            assert_eq!((outcome.ending, outcome.time), (Ending::Stopped, 5.0 + lookahead), "{mode}");
            assert_eq!(
                (outcome.digest(), &output),
                (expected.as_ref().unwrap().digest(), &expected_output),
                "{mode}"
            );
        }
    }
    let outcome = run_with_output(ticking(true).lookahead(2.0).end(6.0)).0.unwrap();
    assert_eq!((outcome.ending, outcome.time), (Ending::EndTime, 6.0));
}

#[test]
fn a_stop_that_only_speculation_reaches_is_forgotten() {
    // Process 0 stops the run if it lacks the part that the busier process 1 delivers just before.
    let model = script(2, |parts: &mut u32, is_delivery: Option<&bool>, ctx| match (ctx.id(), is_delivery) {
        (0, Some(true)) => *parts += 1,
        (0, _) => {
            ctx.send(0, 1.0, false);
            if f64::from(*parts) < ctx.now() {
                ctx.stop();
            }
        }
        _ => {
            if ctx.now().fract() == 0.0 {
                ctx.send(0, 0.5, true);
            }
            ctx.send(1, 0.125, false);
        }
    });
    let outcome = with_stragglers(model.end(100.0)).run().unwrap();
    assert!(outcome.statistics.rollbacks > 10);
    assert_eq!((outcome.ending, outcome.states[0].0), (Ending::EndTime, 100));
}

pub fn a_limit_on_wall_time_leaves_the_states_of_one_instant(ranks: usize) {
    for mode in MODES.into_iter().skip(if ranks > 1 { 3 } else { 0 }).filter(|&mode| mode != Mode::Debug) {
        let model = disturb(ticking(false).lookahead(2.0).mode(mode).threads(2).batch(5), 1);
        let (outcome, output) = run_with_output(model.wall_time(Duration::from_millis(60)));
        let outcome = outcome.unwrap();
        let (expected, expected_output) = run_with_output(ticking(false).end(outcome.time).alone());
        assert_eq!(
            (outcome.ending, outcome.digest()),
            (Ending::WallTime, expected.unwrap().digest()),
            "{mode}"
        );
        assert!(output == expected_output || outcome.rank > 0, "{mode}");
    }
}

#[test]
fn wall_time_ends_a_run_without_an_end() {
    a_limit_on_wall_time_leaves_the_states_of_one_instant(1);
}

#[test]
fn a_run_in_which_time_stands_still_can_be_ended() {
    let model = script(4, |(): &mut (), _: Option<&()>, ctx| {
        ctx.send(ctx.id(), if ctx.id() == 3 { 0.0 } else { 1.0 }, ());
    });
    let mut run = model.wall_time(Duration::ZERO).start().unwrap();
    run.until(100.0).unwrap();
    assert_eq!((run.ending(), run.now()), (Some(Ending::WallTime), 0.0));
}

#[test]
fn time_that_stands_still_gets_one_warning_that_names_the_process() {
    let name = "stopping::a_run_in_which_time_stands_still_can_be_ended";
    let test =
        std::process::Command::new(std::env::current_exe().unwrap()).args([name, "--nocapture"]).output();
    let warning = String::from_utf8(test.unwrap().stderr).unwrap();
    assert!(
        warning.starts_with("warning: time has stood still at 0 for ") && warning.contains("process 3"),
        "{warning}"
    );
    assert_eq!(warning.lines().count(), 1);
}

#[test]
fn a_run_is_not_cut_short_between_a_failure_and_its_report() {
    // Process 1 fails at once, while process 0 holds GVT back until the wall time has run out.
    for mode in [Mode::Conservative, Mode::Quanta, Mode::NullMessage] {
        let model = script(2, |(): &mut (), event: Option<&()>, ctx| {
            assert!(ctx.id() == 0 || event.is_none(), "half done");
            std::thread::sleep(Duration::from_millis(10));
            ctx.send(ctx.id(), [1.0, 30.0][ctx.id()], ());
        });
        let model = model.lookahead(50.0).mode(mode).threads(1).partitions_per_thread(2).batch(1);
        let mut run = model.wall_time(Duration::from_millis(150)).start().unwrap();
        match run.until(100.0) {
            Err(error) => assert_eq!(error.time(), Some(30.0), "{mode}"),
            // On a slow machine, the time may run out before the event has been tried.
            Ok(()) => assert_eq!(run.finish().unwrap().ending, Ending::WallTime, "{mode}"),
        }
    }
}
