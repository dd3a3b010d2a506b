//! A set of processes with their pending events, worked on by one thread at a time.
//!
//! [`Partition::step`] is the one event loop. Modes differ only in their [`Horizon`].

mod check;
mod history;
mod horizon;
mod inner_loop;
mod lifecycle;
mod mail;
mod optimistic;
mod parking;
mod pending;
mod queue;
mod recorded;
mod reference;
mod window;

pub(crate) use lifecycle::{Standing, into_states, regroup};

use crate::Tape;
use crate::engine::base::overrun::Allowance;
use crate::engine::base::{Error, ErrorKind, Key, Statistics, panics};
use crate::engine::config::{Layout, Mode, Settings};
use crate::engine::exchange::{Notice, Report, Reporter, Transport};
use crate::engine::model::{Context, Global, Process};
use history::{History, RecordId};
use horizon::Horizon;
use inner_loop::MOST_UNROUTED;
use mail::Mail;
use parking::Parked;
use reference::Reference;
use rng_reversible::Clcg4;
use std::collections::BTreeMap;
use std::mem;
use std::time::{Duration, Instant};
use window::Throttle;

/// What the partitions of a run have in common.
pub(crate) struct World<'r, P: Process> {
    pub settings: &'r Settings,
    /// The mode now in force: sequential, while an optimistic run has fallen back to that.
    pub mode: Mode,
    pub build: &'r (dyn Fn(usize) -> P + Sync),
    pub transport: &'r dyn Transport<P::Event>,
}

struct Slot<P> {
    state: P,
    rng: Clcg4,
    /// The process's newest record in the history. It may have been committed since.
    last: RecordId,
}

// Partitions lie side by side, and each is written by another thread.
#[repr(align(128))]
pub(crate) struct Partition<P: Process> {
    slots: Vec<Slot<P>>,
    is_built: bool,
    ctx: Context<P::Event>,
    mail: Mail<P::Event>,
    /// The text that events have written, until it is committed.
    output: BTreeMap<Key, String>,
    /// The event that has failed for good, if any, and the error until it is reported.
    failed_at: Key,
    pub failure: Option<Error>,
    /// The time of the latest committed event.
    latest: u64,

    history: History<P::Event>,
    /// The log of an event that is being undone or checked.
    tape: Tape,
    reference: Reference,
    /// The greatest time handled so far. Only events up to it can be stragglers.
    high_water: u64,
    parked: Option<Parked>,
    allowance: Allowance,
    /// Whether a check mode has said that it must leave an event out.
    has_left_out: bool,
    /// The last round's result, as of this step.
    notice: Notice,

    steps_since_report: usize,
    throttle: Throttle,
    busy: Duration,
    counts: Statistics,
}

impl<P: Process> Partition<P> {
    /// A partition that builds its processes in its first step, on the thread that will use them.
    pub fn new(settings: &Settings, layout: Layout) -> Self {
        Self {
            slots: Vec::new(),
            is_built: false,
            mail: Mail::new(&layout, settings),
            ctx: Context::new(settings, layout),
            output: BTreeMap::new(),
            failed_at: Key::MAX,
            failure: None,
            latest: 0,
            history: History::new(),
            tape: Tape::new(),
            reference: Reference::default(),
            high_water: 0,
            parked: None,
            allowance: parking::first_allowance(settings),
            has_left_out: false,
            notice: Notice::FIRST,
            steps_since_report: 0,
            throttle: Throttle::new(),
            busy: Duration::ZERO,
            counts: Statistics::default(),
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.ctx.layout
    }

    pub fn counts(&self) -> Statistics {
        Statistics { lost_delays: self.ctx.lost_delays, ..self.counts }
    }

    /// The state of one of this partition's processes.
    pub fn state(&self, process: u32) -> &P {
        &self.slots[self.ctx.layout.index_of(process)].state
    }

    pub fn state_mut(&mut self, process: u32) -> &mut P {
        &mut self.slots[self.ctx.layout.index_of(process)].state
    }

    /// Replaces the global data that handlers read.
    pub fn set_globals(&mut self, globals: &[Global]) {
        globals.clone_into(&mut self.ctx.globals);
    }

    /// Takes in mail, handles a batch of events, and sends mail. Returns whether there were events to handle.
    ///
    /// The reporter must have been refreshed just before, so that all mail below what GVT allows is in hand.
    pub fn step(&mut self, world: &World<'_, P>, reporter: &mut Reporter, threads: usize) -> bool {
        self.notice = reporter.notice;
        self.mail.receive(world.transport);
        debug_assert!(self.floor() >= self.notice.gvt, "GVT has passed an event");
        let mut events = 0;
        if !self.is_built {
            self.attempt(|partition| partition.build(world.settings, world.build));
        } else if self.notice.gvt != Key::MIN && self.failed_at == Key::MAX && !world.transport.is_congested()
        {
            let began = Instant::now();
            events = self.advance(world, threads);
            if events > 0 {
                let took = began.elapsed();
                self.throttle.note_batch(events, took);
                self.busy += took;
            }
        }
        self.mail.flush(world.transport, &mut self.counts, |least| reporter.note_sent(least));
        self.steps_since_report += 1;
        events > 0
    }

    /// Handles as many events as the horizon and the batch size allow, and returns how many.
    fn advance(&mut self, world: &World<'_, P>, threads: usize) -> usize {
        let (settings, before) = (world.settings, self.counts.processed_events);
        let speculating = if world.mode == Mode::Optimistic { settings.partitions() } else { 1 };
        let batch = settings.batch.unwrap_or_else(|| self.throttle.batch(speculating / threads.max(1)));
        let Horizon { safe, limit } = self.horizon(world.mode, settings);
        match world.mode {
            Mode::Check => self.attempt_ahead(|partition| partition.run_checked(&safe, settings, batch)),
            Mode::Debug => self.attempt_ahead(|partition| partition.run_rehearsed(&safe, settings)),
            _ if limit > safe => self.run_optimistically(limit, settings, batch),
            _ => self.attempt(|partition| partition.run_for_good(&safe, batch)),
        }
        if world.mode == Mode::NullMessage {
            self.promise(&safe, settings.lookahead());
        }
        (self.counts.processed_events - before) as usize
    }

    /// Whether a busy partition has done enough steps to report again.
    pub fn has_waited(&self, gvt_interval: usize) -> bool {
        self.steps_since_report >= gvt_interval
    }

    /// Takes in the mail once more, and says where the partition stands.
    #[inline]
    pub fn report(&mut self, transport: &dyn Transport<P::Event>, threads: usize) -> Report {
        self.steps_since_report = 0;
        self.mail.receive(transport);
        Report {
            least: self.floor().min(self.failed_at),
            stop: self.ctx.first_stop(),
            committed: self.committed_at_least(),
            processed: self.counts.processed_events,
            busy_nanos: self.busy.as_nanos() as u64,
            bytes: self.bytes() as u64,
            threads: threads as u64,
            ..Report::NOTHING
        }
    }

    /// Hands over the output of the events below `limit`.
    #[inline]
    pub fn take_output(&mut self, limit: Key, taken: &mut Vec<(Key, String)>) {
        if !self.output.is_empty() {
            let later = self.output.split_off(&limit);
            taken.extend(mem::replace(&mut self.output, later));
        }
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
            + self.mail.queue.bytes()
            + self.mail.antis.len() * size_of::<Key>()
            + self.ctx.timers.bytes()
            + self.history.bytes()
    }

    /// An error in the event that was last handled or undone. No one event is to blame if memory runs out.
    pub fn blame(&self, kind: ErrorKind) -> Error {
        match kind {
            ErrorKind::OutOfMemory { .. } => kind.into(),
            _ => Error::at(self.ctx.key, self.ctx.clock, kind),
        }
    }

    /// Runs work that cannot be undone. If it fails, the partition stops there and holds GVT.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), ErrorKind>) {
        let result = panics::catch(|| work(self));
        self.mail.route(&mut self.ctx);
        let kind = match result {
            Ok(Ok(())) => return,
            Ok(Err(kind)) => kind,
            Err(panic) => self.ctx.fault.take().unwrap_or_else(|| panics::describe(panic)),
        };
        // What the event wrote before it failed may well explain the failure.
        keep_output(&mut self.ctx, &mut self.output);
        self.failed_at = self.ctx.key;
        self.failure = Some(self.blame(kind));
    }

    /// Runs the handler as written on up to `batch` events below `limit`.
    fn run_for_good(&mut self, limit: &Key, batch: usize) -> Result<(), ErrorKind> {
        if self.ctx.is_traced() {
            return self.run_traced(limit, batch);
        }
        self.ctx.is_for_good = true;
        let mut done = 0;
        while done < batch
            && let Some(fence) = self.ready(limit)
        {
            self.ctx.fence = fence;
            let before = self.mail.queue.bottom.len();
            let rest = before.saturating_sub(MOST_UNROUTED.min(batch - done));
            loop {
                inner_loop::for_good(&mut self.mail.queue.bottom, &mut self.slots, &mut self.ctx, rest);
                self.keep(self.ctx.index)?;
                if !self.mail.queue.bottom.goes_on(rest, self.ctx.fence) {
                    break;
                }
            }
            done += before - self.mail.queue.bottom.len();
            self.latest = self.ctx.key.time;
            self.mail.route(&mut self.ctx);
        }
        self.ctx.is_for_good = false;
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
            self.ctx.journal.clear();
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
