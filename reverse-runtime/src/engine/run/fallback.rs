//! Whether an optimistic run is better off on one thread for now.
//!
//! Some models, or some stretches of them, have too little parallelism to pay for the messages, and a busy
//! machine may have only one core to give. The run measures instead of guessing: it now and then
//! gives the other way a short trial, and keeps whichever commits events faster.

use crate::engine::exchange::Report;
use std::time::Duration;

/// A run that keeps this many cores at useful work is left alone, but for audits.
const CLEARLY_PARALLEL: f64 = 1.5;
const SHORTEST_PERIOD: Duration = Duration::from_millis(2);
const FEWEST_EVENTS: u64 = 64;
/// Busy cores may be busy saving state, which only a trial can show. The first such audit comes when the run
/// has lasted this many times as long as the trial will, and each later one after four times as long again.
const FIRST_AUDIT: f64 = 80.0;
/// Periods between trials. The wait doubles with each trial that fails.
const PATIENCE: std::ops::RangeInclusive<u32> = 12..=200;

pub(super) struct Fallback {
    on_trial: bool,
    /// The event rate last measured for the way that is not running.
    rival_rate: f64,
    /// The best parallel rate of late.
    parallel_peak: f64,
    patience: u32,
    periods_to_trial: u32,
    /// How many trials' worth of time the run has been clearly parallel, and how many make an audit due.
    unaudited: f64,
    audit_after: f64,
    /// The time, the reports and the progress at the start of the period being measured.
    start: Option<(Duration, Report, f64)>,
}

impl Fallback {
    pub fn new() -> Self {
        Self {
            on_trial: false,
            rival_rate: 0.0,
            parallel_peak: 0.0,
            patience: *PATIENCE.start(),
            periods_to_trial: 0,
            unaudited: 0.0,
            audit_after: FIRST_AUDIT,
            start: None,
        }
    }

    /// Whether to change between parallel and sequential, after `now` of running and at `progress`, a share of the
    /// end time or else 0. Reports count from the last change.
    pub fn should_switch(&mut self, is_parallel: bool, now: Duration, sum: &Report, progress: f64) -> bool {
        let (since, before, earlier_progress) = *self.start.get_or_insert((now, *sum, progress));
        let committed = sum.committed.saturating_sub(before.committed);
        // A change moves every process and event, at about two nanoseconds a byte.
        let period = SHORTEST_PERIOD.max(Duration::from_nanos(8 * sum.bytes));
        if now - since < period || committed < FEWEST_EVENTS {
            return false;
        }
        let rate = committed as f64 / (now - since).as_secs_f64();
        let event_seconds =
            (sum.busy_nanos - before.busy_nanos) as f64 / 1e9 / (sum.processed - before.processed) as f64;
        let useful_cores = (rate * event_seconds).min(sum.threads as f64);

        if is_parallel {
            self.parallel_peak = rate.max(self.parallel_peak * 0.9);
        }
        // Near the end, a change would not earn its cost back.
        let has_time = (1.0 - progress) / (progress - earlier_progress) > 3.0;

        let switch = if self.on_trial {
            self.on_trial = false;
            let lost = rate < self.rival_rate;
            self.patience = if lost { (self.patience * 2).min(*PATIENCE.end()) } else { self.patience };
            // Threads that lost only because of a hiccup soon get another chance.
            let was_luck = !is_parallel && !lost && rate < self.parallel_peak;
            self.periods_to_trial = if was_luck { 1 } else { self.patience };
            lost
        } else if is_parallel && useful_cores >= CLEARLY_PARALLEL {
            self.patience = *PATIENCE.start();
            self.periods_to_trial = self.periods_to_trial.saturating_sub(1);
            let trial_seconds = period.as_secs_f64().max(FEWEST_EVENTS as f64 * event_seconds);
            self.unaudited += (now - since).as_secs_f64() / trial_seconds;
            self.on_trial = self.unaudited >= self.audit_after && has_time;
            if self.on_trial {
                (self.unaudited, self.audit_after) = (0.0, 4.0 * self.audit_after);
            }
            self.on_trial
        } else {
            // Threads that have fallen well behind the sequential rate get no more patience.
            let wait = if is_parallel && rate < 0.8 * self.rival_rate { self.patience / 2 + 1 } else { 1 };
            self.periods_to_trial = self.periods_to_trial.saturating_sub(wait);
            self.on_trial = self.periods_to_trial == 0 && has_time;
            self.on_trial
        };
        if switch {
            self.rival_rate = rate;
        }
        self.start = (!switch).then_some((now, *sum, progress));
        switch
    }

    /// Forgets the period being measured, because the run has changed its way for another reason.
    pub fn restart(&mut self) {
        self.start = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of 4,000 milliseconds spent in parallel, given events per millisecond in either way,
    /// if speculation makes an event take `cost` times as long.
    fn parallel_share(parallel: impl Fn(u32) -> u64, sequential: u64, cost: u64) -> f64 {
        let (mut fallback, mut sum) = (Fallback::new(), Report::NOTHING);
        let (mut is_parallel, mut in_parallel) = (true, 0);
        for millisecond in 0..4000 {
            let events = if is_parallel { parallel(millisecond) } else { sequential };
            in_parallel += u32::from(is_parallel);
            sum.committed += events;
            sum.processed += events;
            sum.busy_nanos += if is_parallel { cost } else { 1 } * events * 1_000_000 / sequential;
            sum.threads = 2;
            if fallback.should_switch(is_parallel, Duration::from_millis(millisecond.into()), &sum, 0.0) {
                (is_parallel, sum) = (!is_parallel, Report::NOTHING);
            }
        }
        f64::from(in_parallel) / 4000.0
    }

    #[test]
    fn the_faster_way_gets_nearly_all_the_time() {
        assert!(parallel_share(|_| 1900, 1000, 1) > 0.997);
        assert!(parallel_share(|_| 1200, 1000, 1) > 0.97);
        assert!(parallel_share(|_| 300, 1000, 1) < 0.03);
    }

    #[test]
    fn cores_that_are_busy_saving_state_are_found_out() {
        assert!(parallel_share(|_| 95, 1000, 20) < 0.07);
    }

    #[test]
    fn a_hiccup_costs_little() {
        let steady = parallel_share(|_| 1400, 1000, 1);
        let hiccups = parallel_share(|millisecond| if millisecond % 500 < 6 { 100 } else { 1400 }, 1000, 1);
        assert!(steady - hiccups < 0.02, "{steady} {hiccups}");
    }

    #[test]
    fn threads_come_back_when_they_pay_again() {
        let share = parallel_share(
            |millisecond| if (1000..2000).contains(&millisecond) { 300 } else { 1900 },
            1000,
            1,
        );
        assert!((0.64..0.77).contains(&share), "{share}");
    }
}
