//! The threads of a run, and how they share a machine.
//!
//! A thread that is descheduled while it holds a partition stalls all the others. So a thread that finds
//! it is getting only part of a core starts to take turns: before its time slice ends, it leaves the
//! [`Assignment`] and offers the core, and the others adopt its partitions until it is back. If it is still
//! descheduled at work, it stays away for a rest that doubles for as long as the load lasts, as in the LADM
//! scheme of *Scalable Algorithms for Parallel Discrete Event Simulation Systems in Multicore Environments*
//! (State University of New York at Binghamton, report AFRL-RI-RS-TR-2013-127).

use super::assignment::{Assignment, Workload};
use super::pool::Pool;
use super::watch::Watch;
use super::watchdog::Watchdog;
use crate::engine::base::{
    AtomicBool, AtomicU64, Error, ErrorKind, Mutex, Ordering, Padded, ablation, lock, os, panics,
};
use crate::engine::config::{Settings, cores};
use crate::engine::exchange::disturb;
use rng_reversible::Clcg4;
use std::sync::Condvar;
use std::thread;
use std::time::Duration;

/// What a run keeps of its threads from one stretch to the next.
pub(super) struct Workforce {
    pool: Pool,
    /// One for each thread.
    watches: Vec<Padded<Mutex<Watch>>>,
    watchdog: Option<Watchdog>,
    has_worked: bool,
}

impl Workforce {
    pub fn new(settings: &Settings) -> Self {
        // Threads beyond the cores would only take turns at stalling each other.
        let mut threads = settings.threads();
        if threads > 1 && settings.disturbance.is_none() {
            threads = threads.min(cores());
        }
        let watches = (0..threads).map(|_| Padded(Mutex::new(Watch::new()))).collect();
        Self { pool: Pool::default(), watches, watchdog: Watchdog::new(settings), has_worked: false }
    }
}

/// The threads during one stretch.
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
    pub fn new(workforce: &Workforce, partitions: usize, settings: &Settings) -> Self {
        let threads = workforce.watches.len().min(partitions);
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
    /// and on others. `step` returns whether it found work. Returns the number of hand-overs.
    pub fn run(
        &self,
        workforce: &mut Workforce,
        step: &(dyn Fn(usize, usize) -> bool + Sync),
    ) -> Result<u64, Error> {
        // After a pause, the caller serves each other thread's partitions until that is back. At first it waits,
        // so that processes are built where they will run.
        if std::mem::replace(&mut workforce.has_worked, true) {
            (1..self.threads).for_each(|thread| _ = self.assignment.leave(thread));
        }
        // Linux often starts a thread on its parent's core, and takes some 15 ms to notice an idle one.
        self.keep_apart(0);
        let work = |thread: usize| {
            self.keep_apart(thread);
            self.assignment.rejoin(thread);
            let watch = &mut *lock(&workforce.watches[thread].0);
            watch.resume();
            if let Err(panic) = panics::quietly(|| self.work(thread, watch, step)) {
                self.stop(Some(panic.into()));
            }
            watch.suspend();
        };
        let work = |thread: usize| match &workforce.watchdog {
            Some(watchdog) => watchdog.follow(|| work(thread)),
            None => work(thread),
        };

        workforce.pool.run(self.threads, &work, |error| self.stop(Some(ErrorKind::Thread(error).into())));
        lock(&self.accident).take().map_or(Ok(self.handovers.load(Ordering::Relaxed)), Err)
    }

    pub fn stop(&self, accident: Option<Error>) {
        let mut first = lock(&self.accident);
        *first = first.take().or(accident);
        self.stopped.store(true, Ordering::Relaxed);
        self.on_stop.notify_all();
    }

    fn work(&self, thread: usize, watch: &mut Watch, step: &dyn Fn(usize, usize) -> bool) {
        let mut workload = Workload::default();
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
                wait(idle_turns, watch);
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
