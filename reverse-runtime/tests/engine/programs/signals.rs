//! Signals to a program that runs simulations.

#![allow(unsafe_code)]

use super::{case, child};
use crate::script::{Scripted, script};
use libc::{SIG_DFL, SIG_IGN, SIGINT, SIGTERM, SIGUSR1, c_int, sighandler_t};
use reverse_runtime::{Ending, Simulation};
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

/// Runs `program` as the calling test in a program of its own, which must end by the signal `fate`, or else pass.
fn by_itself(fate: Option<c_int>, program: impl FnOnce()) {
    if case().is_some() {
        // A shell starts a job in the background with SIGINT ignored.
        set_handler(SIGINT, SIG_DFL);
        return program();
    }
    let output = child("", "signals", &[]).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.signal() == fate && text.contains("1 passed") == fate.is_none(), "{output:?}");
}

fn raise(signal: c_int) {
    // SAFETY: the call touches no memory.
    unsafe { libc::raise(signal) };
}

/// Returns the handler before.
fn set_handler(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: callers give only the default or none.
    unsafe { libc::signal(signal, handler) }
}

/// A run of 100,000 events, which does `at_start` first.
fn clock(at_start: fn()) -> Simulation<'static, Scripted<(), ()>> {
    let model = script(1, move |(): &mut (), event: Option<&()>, ctx| {
        if event.is_none() {
            at_start();
        }
        ctx.send(0, 1.0, ());
    });
    model.end(1e5).interruptible()
}

#[test]
fn a_signal_that_comes_again_at_once_is_one_request() {
    by_itself(None, || {
        let outcome = clock(|| [SIGTERM; 2].into_iter().for_each(raise)).run().unwrap();
        raise(SIGTERM);
        assert_eq!(outcome.ending, Ending::Interrupted);
    });
}

#[test]
fn a_signal_that_comes_again_later_ends_the_program() {
    let insist = || {
        raise(SIGINT);
        std::thread::sleep(Duration::from_millis(300));
        raise(SIGINT);
    };
    by_itself(Some(SIGINT), || drop(clock(insist).run()));
}

#[test]
fn an_ignored_signal_stays_ignored() {
    by_itself(None, || {
        set_handler(SIGINT, SIG_IGN);
        assert_eq!(clock(|| raise(SIGINT)).run().unwrap().ending, Ending::EndTime);
    });
}

#[test]
fn a_run_hears_signals_after_an_earlier_one_has_ended() {
    by_itself(None, || {
        let (first, second) = (clock(|| ()).end(1.0).start().unwrap(), clock(|| ()).start().unwrap());
        first.finish().unwrap();
        raise(SIGUSR1);
        assert_eq!(second.finish().unwrap().ending, Ending::Interrupted);
    });
}

#[test]
fn the_last_run_leaves_the_handlers_as_the_program_has_chosen() {
    by_itself(None, || {
        clock(|| _ = set_handler(SIGTERM, SIG_IGN)).end(1.0).run().unwrap();
        assert_eq!([SIGINT, SIGTERM].map(|signal| set_handler(signal, SIG_DFL)), [SIG_DFL, SIG_IGN]);
    });
}

#[test]
fn a_signal_ends_the_wait_for_a_digest() {
    #[derive(Clone, Default)]
    struct Endless;

    impl std::fmt::Debug for Endless {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            static SIGNAL: std::sync::Once = std::sync::Once::new();
            SIGNAL.call_once(|| raise(SIGTERM));
            for _ in 0..2000 {
                std::thread::sleep(Duration::from_millis(10));
                f.write_str(&"0, ".repeat(2000))?;
            }
            panic!("the digest went on");
        }
    }

    by_itself(None, || {
        reverse_runtime::__private::on_simulated_ranks(2, 0, || {
            script(2, |_: &mut Endless, _: Option<&()>, _| {}).distributable().interruptible().run().unwrap();
        });
    });
}
