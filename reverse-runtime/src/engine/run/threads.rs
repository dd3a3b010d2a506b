//! The threads of a run, and how they share a machine.
//!
//! A thread that is descheduled while it holds a partition stalls all the others. So a thread that finds
//! it is getting only part of a core starts to take turns: before its time slice ends, it leaves the
//! [`Assignment`] and offers the core, and the others adopt its partitions until it is back. If it is still
//! descheduled at work, it stays away for a rest that doubles for as long as the load lasts, as in the LADM
//! scheme of *Scalable Algorithms for Parallel Discrete Event Simulation Systems in Multicore Environments*
//! (State University of New York at Binghamton, report AFRL-RI-RS-TR-2013-127).

use super::assignment::{Assignment, Workload};
use crate::engine::base::{
    AtomicBool, AtomicU64, Error, ErrorKind, Mutex, Ordering, ablation, lock, os, panics,
};
use crate::engine::config::Settings;
use crate::engine::exchange::disturb;
use rng_reversible::Clcg4;
use std::sync::Condvar;
use std::thread;
use std::time::{Duration, Instant};

/// A thread's share of its core is measured over this long: several of the system's time slices.
const WATCH: Duration = Duration::from_millis(6);
/// How long a thread works at a time when it shares its core: less than a time slice.
const TURN: Duration = Duration::from_micros(1000);
const SHORTEST_REST: Duration = Duration::from_millis(30);
const LONGEST_REST: Duration = Duration::from_millis(1000);

pub(super) struct Threads {
    threads: usize,
    assignment: Assignment,
    /// The core on which each thread was last seen at work.
    cores: Mutex<Vec<Option<usize>>>,
    stopped: AtomicBool,
    /// What made a thread give up. Resting threads wait on this lock for the end of the run.
    accident: Mutex<Option<Error>>,
    on_stop: Condvar,
    handovers: AtomicU64,
    disturbance: Option<u64>,
    shares_cores: bool,
}

impl Threads {
    pub fn new(threads: usize, partitions: usize, settings: &Settings) -> Self {
        Self {
            threads,
            assignment: Assignment::new(threads, partitions),
            cores: Mutex::new(vec![None; threads]),
            stopped: AtomicBool::new(false),
            accident: Mutex::new(None),
            on_stop: Condvar::new(),
            handovers: AtomicU64::new(0),
            disturbance: settings.disturbance,
            shares_cores: !ablation::is_off("core-sharing"),
        }
    }

    /// Calls `step(partition, working threads)` over and over until [`stop`](Self::stop), on this thread
    /// and on new ones. `step` returns whether it found work. Returns the number of hand-overs.
    pub fn run(&self, step: &(dyn Fn(usize, usize) -> bool + Sync)) -> Result<u64, Error> {
        // Linux often starts a thread on its parent's core, and takes some 15 ms to notice an idle one.
        self.keep_apart(0);
        let work = |thread| {
            self.keep_apart(thread);
            if let Err(panic) = panics::quietly(|| self.work(thread, step)) {
                self.stop(Some(panic.into()));
            }
        };
        thread::scope(|scope| {
            for thread in 1..self.threads {
                // As much stack as a main thread usually has, so that a handler needs no more in one mode.
                let builder = thread::Builder::new().name(format!("reverse-{thread}")).stack_size(8 << 20);
                if let Err(error) = builder.spawn_scoped(scope, move || work(thread)) {
                    return self.stop(Some(ErrorKind::Thread(error).into()));
                }
                // If the new thread is waiting for this core, let it move.
                thread::yield_now();
            }
            work(0);
        });
        lock(&self.accident).take().map_or(Ok(self.handovers.load(Ordering::Relaxed)), Err)
    }

    pub fn stop(&self, accident: Option<Error>) {
        let mut first = lock(&self.accident);
        *first = first.take().or(accident);
        self.stopped.store(true, Ordering::Relaxed);
        self.on_stop.notify_all();
    }

    fn work(&self, thread: usize, step: &dyn Fn(usize, usize) -> bool) {
        let mut workload = Workload::default();
        let mut watch = Watch::new();
        let mut idle_turns = 0;
        let mut stalls = self.disturbance.map(|seed| Clcg4::seeded(!seed, thread as u64));
        while !self.stopped.load(Ordering::Relaxed) {
            self.assignment.update(thread, &mut workload);
            let serve = |&partition: &usize| step(partition, workload.threads);
            if workload.regular.iter().map(serve).filter(|&worked| worked).count() > 0
                || workload.spare.iter().any(serve)
            {
                idle_turns = 0;
            } else {
                idle_turns += 1;
                wait(idle_turns, &mut watch);
            }

            let rest = match &mut stalls {
                Some(rng) => disturb::stall(rng).then_some(Duration::from_micros(300)),
                None if self.shares_cores && workload.threads > 1 && idle_turns % 16 == 0 => {
                    watch.rest_due(|| self.keep_apart(thread))
                }
                None => None,
            };
            if let Some(rest) = rest
                && self.assignment.leave(thread)
            {
                self.handovers.fetch_add(1, Ordering::Relaxed);
                watch.away(|| self.rest(thread, rest));
                self.assignment.rejoin(thread);
            }
        }
    }

    /// Moves a thread that shares its core with another of the run. Beside a busy process, Linux is as
    /// content to leave that process a whole core and put two of ours on one.
    fn keep_apart(&self, thread: usize) {
        let Some(core) = os::current_core() else { return };
        let mut cores = lock(&self.cores);
        cores[thread] = None;
        if !cores.contains(&Some(core)) {
            cores[thread] = Some(core);
            return;
        }
        let allowed = os::allowed_cores();
        let (before, after) = allowed.split_at(allowed.partition_point(|&other| other < core));
        if let Some(&free) = after.iter().chain(before).find(|&&other| !cores.contains(&Some(other))) {
            cores[thread] = Some(free);
            // The thread may have to wait on the other core.
            drop(cores);
            os::allow_cores(&[free]);
            os::allow_cores(&allowed);
        }
    }

    fn rest(&self, thread: usize, time: Duration) {
        if time.is_zero() {
            return thread::yield_now();
        }
        lock(&self.cores)[thread] = None;
        let running = |_: &mut _| !self.stopped.load(Ordering::Relaxed);
        drop(self.on_stop.wait_timeout_while(lock(&self.accident), time, running));
    }
}

/// Waits a little, and the less eagerly the longer there has been nothing to do.
fn wait(idle_turns: u64, watch: &mut Watch) {
    match idle_turns {
        ..1000 => (0..4).for_each(|_| std::hint::spin_loop()),
        1000..4000 => thread::yield_now(),
        _ => watch.away(|| thread::sleep(Duration::from_micros(50))),
    }
}

/// Compares the time that a thread has run with the time that it has wanted to.
struct Watch {
    /// The start of the measurement, by the clock and by the thread's own time.
    since: Instant,
    ran_before: Option<Duration>,
    /// How much of it the thread has spent away by choice.
    away: Duration,
    /// The start of the present turn, while the thread shares its core.
    turn: Option<Instant>,
    /// How many measurements running have found the thread descheduled at work.
    times_short: u32,
    rest: Duration,
}

impl Watch {
    fn new() -> Self {
        let (since, ran_before) = (Instant::now(), os::thread_time());
        Self { since, ran_before, away: Duration::ZERO, turn: None, times_short: 0, rest: SHORTEST_REST }
    }

    fn away(&mut self, pause: impl FnOnce()) {
        let left = Instant::now();
        pause();
        self.away += left.elapsed();
        self.turn = self.turn.map(|_| Instant::now());
    }

    /// How long to give up the core, if it is time to. Zero means until the system gives it back.
    /// `now_and_then` is called once for each measurement.
    fn rest_due(&mut self, now_and_then: impl FnOnce()) -> Option<Duration> {
        let now = Instant::now();
        let wanted = (now - self.since).saturating_sub(self.away);
        if wanted < WATCH {
            return self.turn.filter(|&start| now - start >= TURN).map(|_| Duration::ZERO);
        }
        now_and_then();
        let ran_before = std::mem::replace(&mut self.ran_before, os::thread_time())?;
        let is_short = self.ran_before?.saturating_sub(ran_before) < wanted * 3 / 4;
        let is_shared = is_short || self.turn.is_some() && self.away > wanted / 8;
        (self.since, self.away, self.turn) = (now, Duration::ZERO, is_shared.then_some(now));
        self.times_short = if is_short { self.times_short + 1 } else { 0 };
        if self.times_short < 3 {
            self.rest = (self.rest * 7 / 8).max(SHORTEST_REST);
            return is_shared.then_some(Duration::ZERO);
        }
        let rest = self.rest;
        self.rest = (rest * 2).min(LONGEST_REST);
        Some(rest)
    }
}
