//! The summary at the end of a run.

use crate::engine::base::megabytes;
use crate::engine::config::{DigestWish, Mode};
use crate::engine::model::Process;
use crate::engine::outcome::{Digest, Ending, Outcome};
use serde::Serialize;
use serde_json::{Value, json};
use std::fmt::Write;

/// What a run prints at its end. A model can add results of its own, which follow the engine's.
#[derive(Debug, Default)]
pub struct Summary {
    pub(super) results: Vec<(String, Value)>,
    pub(super) warnings: Vec<String>,
    pub(super) peak_memory: Option<usize>,
    digest: Option<Digest>,
    wants_digest: bool,
}

impl Summary {
    /// Adds a result. With `--json` it is found under `name` in the object `results`.
    ///
    /// # Panics
    /// If `value` has no form in JSON, like a map whose keys are tuples.
    #[track_caller]
    pub fn add(&mut self, name: &str, value: impl Serialize) -> &mut Self {
        match serde_json::to_value(value) {
            Ok(value) => self.results.push((name.to_owned(), value)),
            Err(error) => panic!("the result `{name}` has no form in JSON: {error}"),
        }
        self
    }

    /// It must come before the peak of memory is read.
    pub(super) fn take_digest<P: Process>(&mut self, outcome: &mut Outcome<P>, wish: DigestWish) {
        let seconds = outcome.statistics.run_seconds;
        self.wants_digest = wish != DigestWish::Never;
        self.digest = match &outcome.share {
            Some(share) => share.digest,
            None => Digest::of_parts([outcome.hash_states(wish, seconds, true)].into_iter()),
        };
    }

    /// Says why a result cannot be trusted. It is printed below the results, and with `--json` it is found in
    /// the list `warnings`. The exit code stays 0. Any rank may warn, and what several say is printed once.
    pub fn warn(&mut self, warning: impl std::fmt::Display) -> &mut Self {
        self.warnings.push(warning.to_string());
        self
    }

    pub(super) fn json<P: Process>(self, outcome: &Outcome<P>) -> String {
        let statistics = &outcome.statistics;
        let rest = json!({
            "format_version": 1,
            "mode": outcome.mode.to_string(),
            "threads": outcome.threads,
            "ranks": outcome.ranks,
            "processes": outcome.processes(),
            "digest": self.digest.map(|digest| digest.to_string()),
            "ending": outcome.ending.to_string(),
            "time": outcome.ticks.map_or(json!(outcome.time), Value::from),
            "event_rate": statistics.event_rate(),
            "efficiency": statistics.efficiency(),
            "log_bits_per_event": statistics.log_bits_per_event(),
            "peak_memory_bytes": self.peak_memory,
            "results": Value::Object(self.results.into_iter().collect()),
            "warnings": self.warnings,
        });
        let parts = [json!(statistics), rest];
        let object =
            Value::Object(parts.iter().filter_map(Value::as_object).flat_map(Clone::clone).collect());
        format!("{object}\n")
    }

    pub(super) fn text<P: Process>(self, outcome: &Outcome<P>) -> String {
        let statistics = &outcome.statistics;
        let plural = if outcome.threads == 1 { "" } else { "s" };
        let mut mode = format!("{}, {} thread{plural}", outcome.mode, outcome.threads);
        if outcome.ranks > 1 {
            mode += &format!(" on each of {} ranks", outcome.ranks);
        }
        if statistics.sequential_stretches > 0 {
            let share = statistics.speculative_events as f64 / statistics.processed_events as f64;
            mode += &format!(" ({:.0}% of events ran sequentially)", 100.0 * (1.0 - share));
        }
        let (rollbacks, undone) = (grouped(statistics.rollbacks), grouped(statistics.rolled_back_events));
        let time = outcome.ticks.map_or(outcome.time.to_string(), |ticks| ticks.to_string());
        let reason = match outcome.ending {
            Ending::EndTime => "the end time",
            Ending::NoEvents => "with no events left",
            Ending::Stopped => "stopped by the model",
            Ending::Interrupted => "cut short by an interrupt",
            Ending::WallTime => "cut short by the limit on wall time",
        };
        let mut committed = grouped(statistics.committed_events);
        if statistics.resumed_events > 0 {
            committed += &format!(", {} of them before the checkpoint", grouped(statistics.resumed_events));
        }
        let mut rows = vec![
            ("mode", mode),
            ("processes", grouped(outcome.processes() as u64)),
            ("ended", format!("at {time}, {reason}")),
            ("committed events", committed),
            (
                "time",
                format!("{:.3} s, after {:.3} s of set-up", statistics.run_seconds, statistics.setup_seconds),
            ),
            ("rate", format!("{} events/s", grouped(statistics.event_rate() as u64))),
            ("efficiency", format!("{:.1}%", 100.0 * statistics.efficiency())),
            ("rollbacks", format!("{rollbacks}, undoing {undone} events")),
        ];
        if matches!(outcome.mode, Mode::Optimistic | Mode::Debug | Mode::Check) {
            rows.push(("log", format!("{:.2} bits per event", statistics.log_bits_per_event())));
        }
        if statistics.lost_delays > 0 {
            let lost = grouped(statistics.lost_delays);
            rows.push((
                "lost delays",
                format!("{lost} were too small to change the time; integer time keeps them"),
            ));
        }
        rows.extend(self.peak_memory.map(|bytes| ("peak memory", megabytes(bytes))));
        match self.digest {
            Some(digest) => rows.push(("digest", digest.to_string())),
            None if self.wants_digest => {
                rows.push((
                    "digest",
                    format!("left out, since it is slow (--json waits for it): {}", Digest::ADVICE),
                ));
            }
            None => {}
        }
        let engine_rows = rows.len();
        rows.extend(self.results.iter().map(|(name, value)| (&**name, plain(value))));

        let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let mut text = String::new();
        for (index, (name, value)) in rows.iter().enumerate() {
            let gap = if index == engine_rows { "\n" } else { "" };
            let _ = writeln!(text, "{gap}{:width$}  {value}", name.replace('_', " "));
        }
        for warning in &self.warnings {
            let _ = writeln!(text, "warning: {warning}");
        }
        text
    }
}

fn plain(value: &Value) -> String {
    match (value, value.as_u64(), value.as_f64()) {
        (Value::String(text), ..) => text.clone(),
        (Value::Null, ..) => "undefined".to_owned(),
        (_, Some(count), _) => grouped(count),
        // Six significant digits.
        (_, _, Some(number)) if value.is_f64() => {
            format!("{:?}", format!("{number:.5e}").parse().unwrap_or(number))
        }
        _ => value.to_string(),
    }
}

/// `1234567` as `1,234,567`.
pub(super) fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
