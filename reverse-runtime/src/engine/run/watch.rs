//! Finding out that a thread shares its core, and how long it should give that up.

use crate::engine::base::os;
use std::time::{Duration, Instant};

/// A thread's share of its core is measured over this long: several of the system's time slices.
const WATCH: Duration = Duration::from_millis(6);
/// How long a thread works at a time when it shares its core: less than a time slice.
const TURN: Duration = Duration::from_micros(1000);
const SHORTEST_REST: Duration = Duration::from_millis(30);
const LONGEST_REST: Duration = Duration::from_millis(1000);

/// Compares the time that a thread has run with the time that it has wanted to.
pub(super) struct Watch {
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
    /// When the last stretch ended, by the same two measures.
    suspended: (Instant, Option<Duration>),
}

impl Watch {
    pub fn new() -> Self {
        let (since, ran_before) = (Instant::now(), os::thread_time());
        Self {
            since,
            ran_before,
            away: Duration::ZERO,
            turn: None,
            times_short: 0,
            rest: SHORTEST_REST,
            suspended: (since, ran_before),
        }
    }

    pub fn suspend(&mut self) {
        self.suspended = (Instant::now(), os::thread_time());
    }

    /// Goes on measuring, as if the pause had not been.
    pub fn resume(&mut self) {
        let (now, (then, ran_by_then)) = (Instant::now(), self.suspended);
        let ran = ran_by_then
            .zip(self.ran_before)
            .map_or(Duration::ZERO, |(after, before)| after.saturating_sub(before));
        self.ran_before = os::thread_time().map(|time| time.saturating_sub(ran));
        (self.since, self.turn) = (self.since + (now - then), self.turn.map(|_| now));
    }

    pub fn away(&mut self, pause: impl FnOnce()) {
        let left = Instant::now();
        pause();
        self.away += left.elapsed();
        self.turn = self.turn.map(|_| Instant::now());
    }

    /// How long to give up the core, if it is time to. Zero means until the system gives it back.
    /// `now_and_then` is called once for each measurement.
    pub fn rest_due(&mut self, now_and_then: impl FnOnce()) -> Option<Duration> {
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
