//! A set of processes with their pending events, worked on by one thread at a time.
//!
//! [`Partition::step`] is the one event loop. Protocols differ only in the limit up to which events may
//! run, and in whether they run for good or speculatively.

mod conservative;
mod history;
mod lifecycle;
mod post;
mod recorded;
mod speculate;
mod streak;
mod verify;

use super::error::{Error, ErrorKind};
use super::gvt::{Gvt, Reporter};
use super::key::Key;
use super::pace::Pace;
use super::placement::Layout;
use super::settings::{Mode, Settings};
use super::supervisor::Supervisor;
use super::sync::{AtomicBool, Ordering};
use super::transport::Transport;
use super::{Context, Process, Statistics, panics};
use crate::Tape;
use history::{History, RecordId};
use post::Post;
use rng_reversible::Clcg4;
use std::collections::BTreeMap;
use std::mem;
use std::time::{Duration, Instant};
use streak::LONGEST_STREAK;

pub(super) use lifecycle::{finish_apart, regroup};

/// What the partitions of a run have in common.
pub(super) struct Shared<'r, 'a, P: Process> {
    pub settings: &'r Settings,
    /// The mode now in force: sequential, while an optimistic run has fallen back to that.
    pub mode: Mode,
    pub build: &'r (dyn Fn(usize) -> P + Sync),
    pub transport: &'r dyn Transport<P::Event>,
    pub gvt: Gvt<&'r mut Supervisor<'a>>,
    /// A copy of [`Supervisor::frugal`] that needs no lock.
    pub frugal: AtomicBool,
}

/// What a step came to.
#[derive(PartialEq)]
pub(super) enum Step {
    Worked,
    Idle,
    /// The supervisor has reached a verdict.
    Stop,
}

struct Slot<P> {
    state: P,
    rng: Clcg4,
    /// The process's newest record in the history. It may have been committed since.
    last: RecordId,
}

pub(super) struct Partition<P: Process> {
    slots: Vec<Slot<P>>,
    is_built: bool,
    ctx: Context<P::Event>,
    post: Post<P::Event>,
    /// The text that events have written, until it is committed.
    output: BTreeMap<Key, String>,
    /// The event that has failed for good, if any, and the error until it is reported.
    failed_at: Key,
    pub failure: Option<Error>,
    /// The time of the latest committed event.
    pub latest: u64,

    history: History<P::Event>,
    /// The log of an event that is being undone or checked.
    tape: Tape,
    /// The greatest time handled so far. Only events up to it can be stragglers.
    high_water: u64,
    /// A pending event that failed when tried, and the newest record of its process at the time.
    parked: Option<(Key, RecordId)>,
    /// What this partition last promised, under the null-message protocol.
    promised: f64,

    reporter: Reporter,
    steps_since_report: usize,
    pub pace: Pace,
    busy: Duration,
    pub counts: Statistics,
}

impl<P: Process> Partition<P> {
    /// A partition that builds its processes in its first step, on the thread that will use them.
    pub fn new(settings: &Settings, layout: Layout) -> Self {
        let mut post = Post::new(layout.partitions);
        if settings.mode() == Mode::NullMessage {
            post.promises = vec![0.0; layout.partitions];
            post.promises[layout.here] = f64::INFINITY;
        }
        Self {
            slots: Vec::new(),
            is_built: false,
            ctx: Context::new(settings, layout),
            post,
            output: BTreeMap::new(),
            failed_at: Key::MAX,
            failure: None,
            latest: 0,
            history: History::new(),
            tape: Tape::new(),
            high_water: 0,
            parked: None,
            promised: 0.0,
            reporter: Reporter::new(),
            steps_since_report: 0,
            pace: Pace::new(),
            busy: Duration::ZERO,
            counts: Statistics::default(),
        }
    }

    /// Takes in mail, handles a batch of events, sends mail, and reports to GVT if a round is open.
    pub fn step(&mut self, shared: &Shared<'_, '_, P>, threads: usize) -> Step {
        let here = self.ctx.layout.here;
        // GVT is read before the mail, so that all mail below what it allows is in hand.
        shared.gvt.refresh(&mut self.reporter);
        self.post.receive(here, shared.transport);
        debug_assert!(self.post.floor() >= self.reporter.gvt, "GVT has passed an event");
        let mut events = 0;
        if !self.is_built {
            self.attempt(|partition| partition.build(shared.settings, shared.build));
        } else if self.reporter.gvt != Key::MIN
            && self.failed_at == Key::MAX
            && !shared.transport.is_congested()
        {
            let began = Instant::now();
            events = self.advance(shared, threads);
            if events > 0 {
                let took = began.elapsed();
                self.pace.note_batch(events, took);
                self.busy += took;
            }
        }
        self.post.flush(here, shared.transport, &mut self.reporter, &mut self.counts);

        self.steps_since_report += 1;
        let may_report = events == 0 || self.steps_since_report >= shared.settings.gvt_interval;
        if may_report && shared.gvt.is_due(&self.reporter) && self.report(shared, threads) {
            Step::Stop
        } else if events > 0 {
            Step::Worked
        } else {
            Step::Idle
        }
    }

    /// Handles as many events as the protocol and the batch size allow, and returns how many.
    fn advance(&mut self, shared: &Shared<'_, '_, P>, threads: usize) -> usize {
        let before = self.counts.processed_events;
        let speculating = if shared.mode == Mode::Optimistic { shared.settings.partitions() } else { 1 };
        let batch = shared.settings.batch.unwrap_or_else(|| self.pace.batch(speculating / threads.max(1)));
        match shared.mode {
            Mode::Sequential => self.attempt(|partition| partition.run_for_good(&Key::MAX, batch)),
            Mode::Optimistic => self.run_optimistically(shared, batch),
            Mode::Check => self.attempt(|partition| partition.run_checked(batch)),
            Mode::Debug => self.attempt(|partition| partition.run_rehearsed(shared.settings)),
            protocol => self.run_conservatively(protocol, shared.settings.lookahead, batch),
        }
        (self.counts.processed_events - before) as usize
    }

    /// Returns whether the run is to stop.
    fn report(&mut self, shared: &Shared<'_, '_, P>, threads: usize) -> bool {
        self.steps_since_report = 0;
        self.post.receive(self.ctx.layout.here, shared.transport);
        let floor = self.post.floor().min(self.failed_at);
        let bytes = self.bytes();
        let committed = self.committed_at_least();
        self.take_reading();
        let mut stop = false;
        let contribute = |supervisor: &mut &mut Supervisor<'_>, gvt: Key| {
            take_output(&mut self.output, gvt, supervisor);
            self.ctx.probe.iter_mut().for_each(|probe| probe.hand_over(gvt, &mut supervisor.recorder));
            self.failure.take().into_iter().for_each(|failure| supervisor.note_failure(failure));
            let tally = &mut supervisor.tally;
            tally.committed += committed;
            tally.processed += self.counts.processed_events;
            tally.busy += self.busy;
            tally.bytes += bytes;
            tally.threads = threads;
            if shared.frugal.load(Ordering::Relaxed) != supervisor.frugal {
                shared.frugal.store(supervisor.frugal, Ordering::Relaxed);
            }
        };
        shared.gvt.report(&mut self.reporter, floor, contribute, |supervisor, gvt| {
            supervisor.conclude(gvt);
            stop = supervisor.verdict.is_some();
        });
        stop
    }

    /// Gives the supervisor the output of the events below `limit`.
    pub fn release_output(&mut self, limit: Key, supervisor: &mut Supervisor<'_>) {
        take_output(&mut self.output, limit, supervisor);
    }

    /// A lower bound, since the history's holes are counted among the rolled-back events too.
    fn committed_at_least(&self) -> u64 {
        self.counts
            .processed_events
            .saturating_sub(self.counts.rolled_back_events + self.history.len() as u64)
    }

    /// The memory that the engine holds here, without the heap memory of states and events.
    fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
            + size_of_val(&*self.ctx.streams)
            + self.post.queue.bytes()
            + self.post.antis.len() * size_of::<Key>()
            + self.history.bytes()
    }

    /// An error in the event that was last handled or undone.
    pub fn blame(&self, kind: ErrorKind) -> Error {
        Error::at(self.ctx.key, kind)
    }

    /// Runs work that cannot be undone. If it fails, the partition stops there and holds GVT.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), ErrorKind>) {
        let result = panics::catch(|| work(self));
        self.post.route(&mut self.ctx);
        let kind = match result {
            Ok(Ok(())) => return,
            Ok(Err(kind)) => kind,
            Err(panic) => self.ctx.fault.take().unwrap_or_else(|| panics::describe(panic)),
        };
        // What the event wrote before it failed may well explain the failure.
        keep_output(&mut self.ctx, &mut self.output);
        self.failed_at = self.ctx.key;
        self.failure =
            Some(if matches!(kind, ErrorKind::OutOfMemory { .. }) { kind.into() } else { self.blame(kind) });
    }

    /// Runs the handler as written on up to `batch` events below `limit`.
    fn run_for_good(&mut self, limit: &Key, batch: usize) -> Result<(), ErrorKind> {
        if self.ctx.is_traced() {
            return self.run_traced(limit, batch);
        }
        let mut done = 0;
        while done < batch
            && let Some(fence) = self.post.queue.ready(limit)
        {
            self.ctx.fence = fence;
            let before = self.post.queue.run.len();
            let rest = before.saturating_sub(LONGEST_STREAK.min(batch - done));
            loop {
                streak::for_good(&mut self.post.queue.run, &mut self.slots, &mut self.ctx, rest);
                self.keep(self.ctx.index)?;
                if !self.post.queue.run.goes_on(rest, self.ctx.fence) {
                    break;
                }
            }
            done += before - self.post.queue.run.len();
            self.latest = self.ctx.key.time;
            self.post.route(&mut self.ctx);
        }
        self.counts.processed_events += done as u64;
        Ok(())
    }

    /// Readies the context for an event, and returns the index of its process.
    fn enter(&mut self, key: Key) -> usize {
        let index = self.ctx.layout.index_of(key.target);
        self.ctx.enter(key, index, &self.slots[index].rng);
        index
    }

    /// Keeps the draws and the output of the running event, for good. Its sends wait to be routed.
    #[inline(always)]
    fn keep(&mut self, index: usize) -> Result<(), ErrorKind> {
        if self.ctx.unusual {
            self.ctx.unusual = false;
            self.ctx.saved_streams.clear();
            keep_output(&mut self.ctx, &mut self.output);
            self.ctx.fault.take().map_or(Ok(()), Err)?;
        }
        self.slots[index].rng.clone_from(&self.ctx.rng);
        Ok(())
    }
}

#[inline(never)]
fn keep_output<E>(ctx: &mut Context<E>, output: &mut BTreeMap<Key, String>) {
    if !ctx.output.is_empty() {
        output.insert(ctx.key, mem::take(&mut ctx.output));
    }
}

fn take_output(output: &mut BTreeMap<Key, String>, limit: Key, supervisor: &mut Supervisor<'_>) {
    if !output.is_empty() {
        let later = output.split_off(&limit);
        supervisor.output.extend(mem::replace(output, later));
    }
}
