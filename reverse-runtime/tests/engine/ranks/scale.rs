//! What a rank holds in memory, and GVT among hundreds of ranks.

#![allow(unsafe_code)]

use crate::script::{run_with_output, script};
use reverse_runtime::__private::on_simulated_ranks;
use reverse_runtime::Mode;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

thread_local! {
    /// The bytes that this thread has taken and not given back, and the most that it has had.
    pub static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(bytes: isize) {
    let (now, peak) = HELD.get();
    HELD.set((now + bytes, peak.max(now + bytes)));
}

// SAFETY: every call is passed on as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as for the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as for the caller.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Runs an order-sensitive model with traffic from all to all. Returns the mean of the ranks' peak memory.
///
/// An unsafe GVT shows in the digest and the output, and the engine asserts that nothing arrives below it.
fn peak_of_a_rank(ranks: usize, mode: Mode) -> isize {
    let model = || {
        let model = script(2 * ranks, |hash: &mut u64, _: Option<&()>, ctx| {
            *hash = hash.wrapping_mul(31) ^ ctx.now().to_bits();
            ctx.output(*hash);
            let last = ctx.processes() - 1;
            let (target, delay) = (ctx.rng().integer(0, last), ctx.rng().exponential(1.0));
            ctx.send(target, 0.5 + delay, ());
        });
        model.end(10.0).lookahead(0.5).distributable()
    };
    let (expected, expected_output) = run_with_output(model());
    let digest = expected.unwrap().digest();
    let peaks = on_simulated_ranks(ranks, 5, || {
        let (outcome, output) = run_with_output(model().mode(mode));
        let outcome = outcome.unwrap();
        assert_eq!(outcome.digest(), digest);
        assert!(output == if outcome.rank == 0 { &expected_output } else { "" });
        assert_eq!(outcome.statistics.rank_anti_messages > 0, mode == Mode::Optimistic);
        HELD.get().1
    });
    peaks.iter().sum::<isize>() / ranks as isize
}

#[test]
fn gvt_is_safe_on_256_ranks_and_memory_grows_linearly() {
    for mode in [Mode::Optimistic, Mode::Conservative] {
        let peaks = [16, 64, 256].map(|ranks| peak_of_a_rank(ranks, mode));
        println!("{mode}: {peaks:?} bytes");
        // Two bytes for each pair of ranks would break one of these bounds.
        assert!(peaks[1] < 5 * peaks[0] && peaks[2] < 5 * peaks[1] && peaks[2] < 4 * 256 * 256, "{peaks:?}");
    }
}

#[test]
fn a_sender_waits_for_a_receiver_that_has_fallen_behind() {
    static SENT: AtomicUsize = AtomicUsize::new(0);
    let outcomes = on_simulated_ranks(2, 0, || {
        // The lookahead would let process 0 send all its megabytes while process 1 is in one long event.
        let model =
            script(2, |sent_meanwhile: &mut usize, _: Option<&String>, ctx| match (ctx.id(), ctx.now()) {
                (0, ..60.0) => {
                    SENT.fetch_add(1, SeqCst);
                    ctx.send(1, 100.0, "x".repeat(1 << 20));
                    ctx.send(0, 1.0, String::new());
                }
                (1, 0.0) => ctx.send(1, 0.5, String::new()),
                (1, 0.5) => {
                    std::thread::sleep(Duration::from_millis(300));
                    *sent_meanwhile = SENT.load(SeqCst);
                }
                _ => {}
            });
        model.mode(Mode::Conservative).lookahead(100.0).batch(1).distributable().run().unwrap()
    });
    assert!(outcomes[1].states[0].0 < 20, "{:?}", outcomes[1].states);
    assert_eq!(outcomes[1].statistics.rank_events, 60);
}

#[test]
fn the_memory_of_a_profile_does_not_grow_with_the_length_of_a_run() {
    // Two pairs that never meet. On one thread, the pair with the longer delays runs ahead of GVT.
    let peak = |mode, end| {
        let model = script(4, |(): &mut (), _: Option<&()>, ctx| {
            ctx.send(ctx.id() ^ 1, if ctx.id() < 2 { 4.0 } else { 1.0 }, ());
        });
        let path = crate::scratch::own_file("long-profile");
        let model = model.mode(mode).threads(1).partitions_per_thread(2).batch(100).lookahead(1e9);
        HELD.set((0, 0));
        model.end(end).profile(&path).run().unwrap();
        std::fs::remove_file(path).unwrap();
        HELD.get().1
    };
    for (mode, end) in [(Mode::Sequential, 1e3), (Mode::Conservative, 5e4)] {
        let (short, long) = (peak(mode, end), peak(mode, 2.5 * end));
        assert!(long < short * 3 / 2, "{mode}: {short} and then {long} bytes");
    }
}
