//! How much a partition does between looks at its mail, and how far it may run ahead of GVT.

use crate::engine::base::Statistics;
use std::time::Duration;

/// A batch should take about this long: enough to hide what a step costs, and no more.
const BATCH_NANOS: f64 = 50_000.0;
/// Running further ahead than this much work gains nothing. Since a handler can only write so much memory
/// in that time, this also bounds the history, even the heap memory that saved values own.
const WINDOW_NANOS: f64 = 2_000_000.0;
/// The same for events that tie with GVT.
const TIE_WINDOW_NANOS: f64 = 30_000_000.0;
const WIDEST_WINDOW: usize = 8192;
const NARROWEST_WINDOW: usize = 4;

#[derive(Clone)]
pub(super) struct Throttle {
    /// A running mean of the time that an event takes.
    event_nanos: f64,
    /// The most uncommitted events.
    window: usize,
    /// Whether the window has held the partition back since it was last adjusted.
    pub was_full: bool,
    /// The counts of processed and of rolled-back events at that moment.
    adjusted_at: (u64, u64),
}

impl Throttle {
    pub fn new() -> Self {
        Self { event_nanos: 1000.0, window: 128, was_full: false, adjusted_at: (0, 0) }
    }

    /// What has been learnt, for a partition whose counts start from zero.
    pub fn inherited(&self) -> Self {
        Self { adjusted_at: (0, 0), ..*self }
    }

    /// Partitions that speculate in turns on one thread share a batch's time, or each would run too far
    /// ahead of those that wait.
    pub fn batch(&self, taking_turns: usize) -> usize {
        (BATCH_NANOS / self.event_nanos) as usize / taking_turns.clamp(1, 4) + 1
    }

    pub fn window(&self) -> usize {
        self.window.min((WINDOW_NANOS / self.event_nanos) as usize + NARROWEST_WINDOW)
    }

    pub fn window_for_ties(&self) -> usize {
        (TIE_WINDOW_NANOS / self.event_nanos) as usize
    }

    pub fn note_batch(&mut self, events: usize, took: Duration) {
        // The cap keeps one descheduling from counting as slow events.
        let sample = (took.as_nanos() as u64 as f64 / events as f64).clamp(1.0, self.event_nanos * 4.0);
        self.event_nanos += (sample - self.event_nanos) / 4.0;
    }

    /// Narrows the window while much is rolled back, and widens it while it is all that holds work up.
    pub fn adapt(&mut self, counts: &Statistics) {
        let processed = counts.processed_events - self.adjusted_at.0;
        let undone = counts.rolled_back_events - self.adjusted_at.1;
        let window = self.window();
        if processed < 2 * window as u64 + 32 {
            return;
        }
        if undone * 10 > processed {
            self.window = (window * 3 / 4).max(NARROWEST_WINDOW);
        } else if undone * 25 < processed && self.was_full {
            self.window = (window * 3 / 2).min(WIDEST_WINDOW);
        }
        self.was_full = false;
        self.adjusted_at = (counts.processed_events, counts.rolled_back_events);
    }
}
