//! What makes a run pause from outside the model: signals and the wall clock. Also the watch for a run in which
//! time stands still.

use crate::engine::base::{Clock, Key, interrupt};
use crate::engine::config::Settings;
use crate::engine::exchange::Request;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// Time stands still once so many events have happened at one instant,
const STANDSTILL_EVENTS: u64 = 2_000_000;
/// and they form a chain this long. A step of a large model has as many events, but no such chain.
const STANDSTILL_DEPTH: u32 = 16;

pub(super) struct Triggers {
    listener: Option<interrupt::Listener>,
    deadline: Option<Instant>,
    /// For a run that saves itself: how often it does, when it last did, and the first event that was then pending.
    interval: Option<Duration>,
    saved: (Instant, Key),
    /// How many of the signals that ask for a checkpoint have been answered.
    answered: u64,
}

impl Triggers {
    pub fn new(settings: &Settings) -> Self {
        let (now, saves) = (Instant::now(), settings.checkpoint.is_some());
        Self {
            answered: interrupt::checkpoints_asked(),
            listener: settings.is_interruptible.then(|| interrupt::Listener::new(saves)),
            deadline: settings.wall_time.and_then(|limit| now.checked_add(limit)),
            interval: saves.then_some(settings.checkpoint_interval),
            saved: (now, Key::MIN),
        }
    }

    pub fn request(&self, now: Instant, gvt: Key) -> Request {
        let is_listening = self.listener.is_some();
        let is_asked = || is_listening && interrupt::checkpoints_asked() != self.answered;
        if is_listening && interrupt::is_requested() {
            Request::Interrupt
        } else if self.deadline.is_some_and(|deadline| now >= deadline) {
            Request::WallTime
        } else if self.interval.is_some_and(|interval| now - self.saved.0 >= interval || is_asked())
            && gvt > self.saved.1
        {
            // However short the interval, the run gets on between two checkpoints.
            Request::Checkpoint
        } else {
            Request::None
        }
    }

    pub fn note_checkpoint(&mut self, next: Key) {
        (self.saved, self.answered) = ((Instant::now(), next), interrupt::checkpoints_asked());
    }
}

#[derive(Default)]
pub(super) struct Standstill {
    /// The time of GVT, and the events that were committed when it got there.
    since: (u64, u64),
    pub is_on: bool,
    has_warned: bool,
}

impl Standstill {
    /// Looks at the result of a round. Rank 0 warns, once in a run.
    pub fn watch(&mut self, gvt: Key, committed: u64, clock: Clock, rank: usize) {
        if gvt.time != self.since.0 {
            self.since = (gvt.time, committed);
        }
        let events = committed.saturating_sub(self.since.1);
        self.is_on = events >= STANDSTILL_EVENTS && gvt.depth() >= STANDSTILL_DEPTH;
        if self.is_on && rank == 0 && !std::mem::replace(&mut self.has_warned, true) {
            let _ = writeln!(
                io::stderr(),
                "warning: time has stood still at {} for {events} events, and process {} is handling the next; \
                 look for a loop of sends with no delay, or with one too small to change the time",
                clock.read(gvt.time),
                gvt.target,
            );
        }
    }
}
