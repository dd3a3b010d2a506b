//! The tables that hold the engine against itself.

use crate::Options;
use crate::measure::{OPTIMISTIC, Result, Runs, SEQUENTIAL, compare, heading, model, phold, without};
use crate::workloads::{DENSE, LARGE, SMALL};
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};

pub fn scaling(options: &Options) -> Result<()> {
    let columns =
        ["workload", "sequential", "optimistic", "speed-up", "two copies", "efficiency", "run sequentially"];
    heading("Two threads against one, in millions of events per second:", &columns);
    let mut rows: Vec<_> = options.workloads().map(|workload| (workload.name, workload.with(""))).collect();
    rows.push(("small, `--work=500`", SMALL.with("--work=500 --end=300")));
    rows.push(("large, all ties", LARGE.with("--mean=1 --end=6")));
    rows.push(("16 processes, all ties", "--lps=16 --end=200000".to_owned()));
    rows.push(("2 processes, no lookahead", "--lps=2 --remote=1 --lookahead=0 --end=1e6".to_owned()));
    for (name, flags) in rows {
        let [mut one, mut two, mut copy] = std::array::from_fn(|_| Runs::default());
        let sequential = || phold(&format!("{flags} {SEQUENTIAL}"));
        for _ in 0..options.runs {
            two.add(&mut phold(&format!("{flags} {OPTIMISTIC}")))?;
            one.add(&mut sequential())?;
            // What the machine gives to two runs that share nothing is the most that threads can get.
            let mut other = sequential().stdout(Stdio::null()).spawn()?;
            let added = copy.add(&mut sequential());
            other.wait()?;
            added?;
        }
        let sequential_share = 1.0 - two.median("speculative_events") / two.median("processed_events");
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.2} | {:.1}% | {:.0}% |",
            one.rate(),
            two.rate(),
            two.speed_over(&one),
            2.0 * copy.speed_over(&one),
            100.0 * two.median("efficiency"),
            100.0 * sequential_share.max(0.0),
        );
    }
    Ok(())
}

fn with_undo(flags: &str, undo: &str) -> std::process::Command {
    model(&format!("{flags} --undo={undo} {OPTIMISTIC} --no-fallback"))
}

pub fn undo(options: &Options) -> Result<()> {
    let columns = ["model", "generated", "by hand", "ratio", "log bits, generated", "log bits, by hand"];
    heading("Generated undo against a hand-written inverse, in millions of events per second:", &columns);
    for (name, end) in [("phold", 500), ("switch", 200), ("port", 60)] {
        // A difference of a few percent needs many short turns.
        let commands = ["generated", "hand"].map(|undo| with_undo(&format!("{name} --end={end}"), undo));
        let [generated, hand] = compare(20 * options.runs, commands)?;
        let [our_bits, their_bits] = [&generated, &hand].map(|runs| runs.median("log_bits_per_event"));
        let ratio = 100.0 * generated.speed_over(&hand);
        println!(
            "| {name} | {:.2} | {:.2} | {ratio:.0}% | {our_bits:.1} | {their_bits:.1} |",
            generated.rate(),
            hand.rate()
        );
    }
    Ok(())
}

pub fn copy(options: &Options) -> Result<()> {
    let columns = ["B", "generated", "copying", "gain", "peak MB, generated", "peak MB, copying"];
    heading(
        "Generated undo against copy state saving on the switch, in millions of events per second:",
        &columns,
    );
    for buffer in [10, 100, 1000, 10_000] {
        let flags = format!("switch --size=256 --buffer={buffer} --end=500");
        let [generated, copy] =
            compare(options.runs, ["generated", "copy"].map(|undo| with_undo(&flags, undo)))?;
        println!(
            "| {buffer} | {:.2} | {:.2} | {:.1}× | {:.1} | {:.1} |",
            generated.rate(),
            copy.rate(),
            generated.speed_over(&copy),
            generated.megabytes(),
            copy.megabytes(),
        );
    }
    Ok(())
}

pub fn queue(options: &Options) -> Result<()> {
    heading(
        "Nanoseconds per event, by the number of pending events:",
        &["delays", "1,000", "30,000", "1,000,000"],
    );
    for delays in crate::models::DELAYS.map(|(name, _)| name).into_iter().chain(["growing"]) {
        print!("| {delays} |");
        for size in [1000, 30_000, 1_000_000] {
            let [runs] =
                compare(options.runs.div_ceil(2), [model(&format!("hold --delays={delays} --size={size}"))])?;
            print!(" {:.0} |", 1000.0 / runs.rate());
        }
        println!();
    }
    Ok(())
}

pub fn memory() -> Result<()> {
    heading(
        "Peak memory and set-up:",
        &["run", "MB, sequential", "MB, optimistic", "set-up in seconds, sequential"],
    );
    for (name, flags) in [
        ("large", ""),
        ("large, ten times as long", "--end=100"),
        ("1,000,000 processes", "--lps=1000000 --end=3"),
        ("5,000,000 processes", "--lps=5000000 --end=3"),
    ] {
        let [one, two] =
            compare(1, [SEQUENTIAL, OPTIMISTIC].map(|mode| phold(&LARGE.with(&format!("{flags} {mode}")))))?;
        println!(
            "| {name} | {:.0} | {:.0} | {:.2} |",
            one.megabytes(),
            two.megabytes(),
            one.median("setup_seconds")
        );
    }
    Ok(())
}

/// Runs `work` while a thread of this process keeps one core busy.
fn beside_a_busy_core<T>(work: impl FnOnce() -> T) -> T {
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| while !std::hint::black_box(&done).load(Ordering::Relaxed) {});
        let _stop = StopOnDrop(&done);
        work()
    })
}

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

pub fn shared(options: &Options) -> Result<()> {
    let columns =
        ["workload", "2 threads beside a busy process", "8 threads", "2 threads, neither mechanism"];
    heading("Run time on two cores, as a multiple of that of two threads alone:", &columns);
    let mut rows: Vec<_> =
        options.workloads().map(|workload| (workload.name, workload.with(OPTIMISTIC))).collect();
    rows.push(("dense, `--work=500`", DENSE.with(&format!("{OPTIMISTIC} --work=500 --end=5"))));
    for (name, flags) in rows {
        let [mut alone, mut loaded, mut eight, mut fixed] = std::array::from_fn(|_| Runs::default());
        for _ in 0..options.runs {
            beside_a_busy_core(|| loaded.add(&mut phold(&flags)))?;
            eight.add(&mut phold(&format!("{flags} --threads=8")))?;
            alone.add(&mut phold(&flags))?;
            fixed.add(&mut without("core-sharing", phold(&format!("{flags} --no-fallback"))))?;
        }
        let [loaded, eight, fixed] = [loaded, eight, fixed].map(|runs| alone.speed_over(&runs));
        println!("| {name} | {loaded:.2} | {eight:.2} | {fixed:.2} |");
    }
    Ok(())
}
