//! A `Run` between pauses. The random models hold pauses against the reference.

use crate::script::{MODES, Scripted, Transcript, peak_memory_of, script};
use reverse_runtime::{Ending, ErrorKind, Simulation};

/// Each process adds the global step to its count at every whole time.
fn counters(processes: usize) -> Simulation<'static, Scripted<u64, ()>> {
    let model = script(processes, |count: &mut u64, event: Option<&()>, ctx| {
        *count += event.map_or(0, |()| *ctx.global::<u64>());
        ctx.send((ctx.id() + 1) % ctx.processes(), 1.0, ());
    });
    model.global(1_u64).lookahead(1.0)
}

#[test]
fn a_pause_shows_all_before_its_time_and_takes_changes() {
    for mode in MODES {
        let mut run = counters(5).end(20.0).mode(mode).threads(3).start().unwrap();
        assert_eq!((run.now(), run.state(4).0, run.ending()), (0.0, 0, None));
        run.until(10.0).unwrap();
        run.until(3.0).unwrap();
        assert_eq!((run.now(), run.state(4).0), (10.0, 9), "{mode}");
        run.state_mut(4).0 = 1000;
        *run.global_mut::<u64>() = 2;
        run.until(50.0).unwrap();
        assert_eq!((run.now(), run.ending()), (20.0, Some(Ending::EndTime)));
        assert_eq!(run.finish().unwrap().gather(|state| state.0).unwrap(), [29, 29, 29, 29, 1020], "{mode}");
    }
}

#[test]
fn an_event_from_outside_wakes_a_run_that_has_none_left() {
    for mode in MODES {
        let output = Transcript::default();
        let model = script(3, |(): &mut (), event: Option<&char>, ctx| {
            event.inspect(|event| ctx.output(format!("{event} {} {}", ctx.now(), ctx.sender())));
        });
        let mut run = model.mode(mode).threads(2).lookahead(5.0).output(output.clone()).start().unwrap();
        assert_eq!(run.ending(), Some(Ending::NoEvents));
        run.send_at(2, 0.3, 'a').unwrap();
        assert_eq!(run.ending(), None);
        run.until(f64::INFINITY).unwrap();
        assert_eq!((run.now(), &*output.text()), (0.3, "a 0.3 2\n"));
        run.send(0, 0.0, 'b').unwrap();
        assert_eq!((run.finish().unwrap().time, &*output.text()), (0.3, "a 0.3 2\nb 0.3 0\n"), "{mode}");
    }
}

#[test]
fn a_bad_argument_is_refused_and_the_run_goes_on() {
    let mut run = counters(2).end(9.0).start().unwrap();
    run.until(4.0).unwrap();
    assert!(matches!(run.until(f64::NAN).unwrap_err().kind(), ErrorKind::InvalidSetting(_)));
    assert!(matches!(run.send(2, 1.0, ()).unwrap_err().kind(), ErrorKind::UnknownTarget { .. }));
    assert!(matches!(run.send(0, -1.0, ()).unwrap_err().kind(), ErrorKind::InvalidDelay { .. }));
    assert!(run.send_at(0, 3.5, ()).unwrap_err().to_string().ends_with("lies before the present, 4"));
    assert_eq!(run.finish().unwrap().digest(), counters(2).end(9.0).run().unwrap().digest());
}

#[test]
fn a_failure_beyond_a_pause_waits_for_its_time_and_is_final() {
    for mode in MODES {
        let model = script(4, |(): &mut (), _: Option<&()>, ctx| {
            assert!(ctx.now() < 7.0, "too late");
            ctx.send(ctx.id(), 1.0, ());
        });
        let mut run = model.mode(mode).threads(2).lookahead(100.0).start().unwrap();
        run.until(7.0).unwrap();
        assert_eq!(run.until(8.0).unwrap_err().time(), Some(7.0));
        let error = run.finish().unwrap_err().to_string();
        assert!(error.starts_with("the run has already failed: process 0 at time 7"), "{mode}: {error}");
    }
}

#[test]
fn a_pause_moves_no_process_and_no_event() {
    for mode in MODES.into_iter().skip(3) {
        let mut run = counters(50_000).mode(mode).threads(1).partitions_per_thread(2).start().unwrap();
        run.until(0.1).unwrap();
        let address = std::ptr::from_ref(run.state(49_999));
        let ((), peak) =
            peak_memory_of(|| (2..10).for_each(|tenth| run.until(f64::from(tenth) / 10.0).unwrap()));
        assert!(peak < 20_000 && std::ptr::eq(address, run.state(49_999)), "{mode}: {peak}");
    }
}
