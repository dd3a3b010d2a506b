//! Panics and bad sends: held while speculative, and the same error in every mode once real.

use crate::script::{MODES, Scripted, run_with_output, script, with_stragglers};
use reverse_runtime::testing::disturb;
use reverse_runtime::{Context, ErrorKind, Mode, Placement, Simulation};

type UsePart = fn(Option<f64>, &mut Context<bool>);

/// Process 0 uses a part at every whole time, which the busier process 1 has delivered just before.
fn supply_chain(use_part: UsePart) -> Simulation<'static, Scripted<Vec<f64>, bool>> {
    script(2, move |parts: &mut Vec<f64>, is_delivery: Option<&bool>, ctx| match (ctx.id(), is_delivery) {
        (0, Some(true)) => parts.push(ctx.rng().uniform()),
        (0, None) => ctx.send(0, 1.0, false),
        (0, _) => {
            ctx.send(0, 1.0, false);
            ctx.output("using a part");
            use_part(parts.pop(), ctx);
        }
        _ => {
            if ctx.now().fract() == 0.0 {
                ctx.send(0, 0.5, true);
            }
            ctx.send(1, 0.25, false);
        }
    })
    .end(300.0)
}

#[test]
fn a_failure_that_only_speculation_reaches_is_forgotten() {
    let uses: [UsePart; 2] =
        [|part, ctx| ctx.output(part.unwrap()), |part, ctx| ctx.send(0, part.map_or(-1.0, |_| 1e9), true)];
    for use_part in uses {
        let (sequential, expected) = run_with_output(supply_chain(use_part));
        let (optimistic, output) = run_with_output(with_stragglers(supply_chain(use_part)));
        let optimistic = optimistic.unwrap();
        assert!(optimistic.statistics.parked_events > 10, "the failure must really happen");
        assert_eq!((optimistic.digest(), output), (sequential.unwrap().digest(), expected));
    }
}

#[test]
fn a_failure_in_the_middle_of_a_streak_keeps_the_events_before_it() {
    let uses: [UsePart; 2] =
        [|part, _| assert!(part.is_some()), |part, ctx| ctx.send(0, part.map_or(-1.0, |_| 1e9), true)];
    for use_part in uses {
        // Processes tie, and run in order. Process 9 needs a part from process 30, in the busier partition.
        let model = || {
            let handler = move |parts: &mut Vec<f64>, event: Option<&bool>, ctx: &mut Context<bool>| {
                let drawn = ctx.stream(1).uniform();
                if event == Some(&true) {
                    return parts.push(drawn);
                }
                ctx.send(ctx.id(), if ctx.id() > 30 { 0.25 } else { 1.0 }, false);
                match ctx.id() {
                    9 if event.is_some() => use_part(parts.pop(), ctx),
                    30 => ctx.send(9, 0.5, true),
                    _ => {}
                }
            };
            script(40, handler).streams(2).end(100.0)
        };
        let optimistic = with_stragglers(model()).run().unwrap();
        assert!(optimistic.statistics.parked_events > 10, "the failure must really happen");
        assert_eq!(optimistic.digest(), model().run().unwrap().digest());
    }
}

#[test]
fn a_speculative_panic_prints_nothing() {
    let name = "failures::a_failure_that_only_speculation_reaches_is_forgotten";
    let test = std::process::Command::new(std::env::current_exe().unwrap())
        .args([name, "--nocapture"])
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&test.stdout).contains("1 passed"));
    assert_eq!(String::from_utf8_lossy(&test.stderr), "");
}

/// Runs a ring in which several processes go wrong, process 4 first, at time 7.
fn error_in_every_mode(go_wrong: fn(&mut Context<()>)) -> reverse_runtime::Error {
    let ring = || {
        script(6, move |(): &mut (), _: Option<&()>, ctx| {
            ctx.output(format_args!("{} {}", ctx.now(), ctx.id()));
            ctx.send((ctx.id() + 1) % 6, 1.0, ());
            if ctx.now() >= 8.0 || ctx.now() == 7.0 && ctx.id() >= 4 {
                go_wrong(ctx);
            }
        })
        .lookahead(1.0)
    };
    let (error, expected) = run_with_output(ring());
    let error = error.unwrap_err();
    assert_eq!((error.process(), error.time()), (Some(4), Some(7.0)));
    assert!(expected.ends_with("7 3\n7 4\n"), "{expected}");
    for mode in MODES {
        for seed in 0..4 {
            let (other, output) = run_with_output(disturb(ring().mode(mode).threads(3), seed));
            assert_eq!((other.unwrap_err().to_string(), &output), (error.to_string(), &expected), "{mode}");
        }
    }
    error
}

#[test]
fn a_panic_that_commits_has_its_message_and_line() {
    let (error, line) = (error_in_every_mode(|ctx| panic!("no luck for {}", ctx.id())), line!());
    let ErrorKind::Panic { message, location, .. } = error.kind() else { panic!("{error}") };
    assert_eq!(message, "no luck for 4");
    assert!(location.starts_with(&format!("{}:{line}:", file!())), "{location}");
    assert!(error.to_string().starts_with("process 4 at time 7: panicked at "));
}

#[test]
fn a_bad_send_is_a_typed_error() {
    let error = error_in_every_mode(|ctx| ctx.send(0, -1.0, ()));
    assert!(matches!(error.kind(), ErrorKind::InvalidDelay { delay: -1.0, .. }));
    let error = error_in_every_mode(|ctx| ctx.send(0, f64::NAN, ()));
    assert!(matches!(error.kind(), ErrorKind::InvalidDelay { delay, .. } if delay.is_nan()));
    let error = error_in_every_mode(|ctx| {
        ctx.send(usize::MAX, f64::INFINITY, ());
        panic!("the first mistake counts");
    });
    assert!(matches!(error.kind(), ErrorKind::UnknownTarget { target: usize::MAX, processes: 6, .. }));
}

#[test]
fn the_first_start_hook_to_fail_is_reported() {
    for mode in MODES {
        let model = script(9, |(): &mut (), _: Option<&()>, ctx| {
            ctx.output(ctx.id());
            assert!(ctx.id() < 2);
        });
        let (error, output) =
            run_with_output(model.mode(mode).threads(3).placement(Placement::round_robin()));
        assert_eq!((error.unwrap_err().process(), &*output), (Some(2), "0\n1\n2\n"));
    }
}

#[test]
fn breaking_the_lookahead_between_partitions_names_the_sender() {
    let model = |target: usize| {
        script(4, move |(): &mut (), event: Option<&()>, ctx| match (ctx.id(), event) {
            (3, None) => ctx.send(3, 5.0, ()),
            (3, Some(())) => ctx.send(target, 0.5, ()),
            _ => {}
        })
        .lookahead(1.0)
        .threads(2)
    };
    for mode in [Mode::Conservative, Mode::Quanta, Mode::NullMessage] {
        assert_eq!(model(2).mode(mode).run().unwrap().statistics.committed_events, 2);
        let error = model(1).mode(mode).run().unwrap_err();
        assert_eq!((error.process(), error.time()), (Some(3), Some(5.0)));
        assert!(matches!(error.kind(), ErrorKind::LookaheadBroken { target: 1, delay: 0.5, .. }));
    }
}

#[test]
fn bad_settings_are_refused() {
    let model = |processes| script(processes, |(): &mut (), _: Option<&()>, _| {});
    for (simulation, reason) in [
        (model(1).end(f64::NAN), "end time"),
        (model(1).lookahead(-1.0), "lookahead"),
        (model(1).threads(0), "threads"),
        (model(1).threads(usize::MAX), "threads"),
        (model(1).streams(0), "streams"),
        (model(usize::MAX), "too many"),
        (model(3).threads(2).placement(Placement::custom(|process, _| process)), "process 2 in partition 2"),
    ] {
        let error = simulation.run().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidSetting(text) if text.contains(reason)), "{error}");
    }
}

#[test]
fn output_that_cannot_be_written_ends_the_run() {
    let endless = script(1, |(): &mut (), _: Option<&()>, ctx| {
        ctx.output("tick");
        ctx.send(0, 1.0, ());
    });
    assert!(matches!(endless.output(&mut [0; 100][..]).run().unwrap_err().kind(), ErrorKind::Output(_)));
}
