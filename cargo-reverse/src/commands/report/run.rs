//! A file of statistics, read and checked.

use crate::failure::{Failure, Result};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::io::{BufRead, Read};
use std::path::Path;

const VERSION: u64 = 1;
/// So that a huge file of another kind is refused at once.
const LONGEST_LINE: u64 = 64 << 20;

/// It has at least one sample. Their times never fall, and each has a count for every worker.
pub struct Run {
    pub header: Header,
    pub samples: Vec<Sample>,
    /// A run that was killed, or is still going, has none.
    pub ending: Option<Ending>,
}

#[derive(Deserialize)]
pub struct Header {
    pub program: String,
    pub arguments: String,
    pub model: String,
    pub processes: u64,
    pub end: Option<f64>,
    pub lookahead: Option<f64>,
    pub mode: String,
    pub placement: String,
    pub profiled: bool,
    pub ranks: usize,
    pub threads: usize,
    pub workers: usize,
    pub cores: usize,
}

/// Counts are floats here, since all that is done with them is to divide and to draw.
#[derive(Deserialize)]
pub struct Sample {
    pub seconds: f64,
    pub gvt: f64,
    pub gvt_rounds: f64,
    pub fallback_seconds: f64,
    pub memory_bytes: Option<f64>,
    pub engine_bytes: f64,
    pub history_bytes: f64,
    pub total: Counts<f64>,
    pub workers: Counts<Vec<f64>>,
    pub culprits: Vec<Culprit>,
}

#[derive(Deserialize)]
pub struct Counts<T> {
    pub committed_events: T,
    pub processed_events: T,
    pub rolled_back_events: T,
    pub rollbacks: T,
    pub remote_events: T,
    pub busy_nanoseconds: T,
}

#[derive(Deserialize)]
pub struct Culprit {
    pub process: u64,
    pub kind: Option<String>,
    pub stragglers: f64,
    pub anti_messages: f64,
    pub rolled_back_events: f64,
}

#[derive(Deserialize)]
pub struct Ending {
    pub outcome: String,
    pub error: Option<String>,
    pub setup_seconds: f64,
    pub handovers: f64,
}

impl Run {
    pub fn read(path: &Path) -> Result<Self> {
        let mut file = crate::input::statistics(path).map_err(Failure::cannot("read", path))?;
        let (mut run, mut bytes) = (None::<Self>, Vec::new());
        for number in 1.. {
            bytes.clear();
            let read = file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
            if read.map_err(Failure::cannot("read", path))? == 0 {
                break;
            }
            let line = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii();
            let is_cut_off = !bytes.ends_with(b"\n") && (bytes.len() as u64) < LONGEST_LINE;
            let taken = match (&mut run, serde_json::from_slice::<Value>(line)) {
                _ if line.is_empty() => Ok(()),
                (None, value) => read_header(line, value.ok())
                    .map(|header| run = Some(Self { header, samples: Vec::new(), ending: None })),
                (Some(run), Ok(value)) => run.add(value),
                (Some(_), Err(_)) if is_cut_off => Ok(()),
                (Some(_), Err(error)) => Err(format!("not JSON, from column {}", error.column())),
            };
            taken.map_err(|problem| Failure::new(format!("{}:{number}: {problem}", path.display())))?;
        }
        let path = path.display();
        match run {
            None => {
                Err(Failure::new(format!("{path} is empty; a model fills it when run with --stats {path}")))
            }
            Some(run) if run.samples.is_empty() => {
                Err(Failure::new(format!("{path} has no sample: it ends before the run's first event")))
            }
            Some(run) => Ok(run),
        }
    }

    fn add(&mut self, line: Value) -> std::result::Result<(), String> {
        if self.ending.is_some() || line.get("format").is_some() {
            return Err("a second run starts here, but a file holds one".to_owned());
        } else if line.get("outcome").is_some() {
            self.ending = Some(convert(line, "ending")?);
            return Ok(());
        }
        let sample: Sample = convert(line, "sample")?;
        let counts = &sample.workers;
        let events = [&counts.processed_events, &counts.rolled_back_events, &counts.remote_events];
        let lists = [events.as_slice(), &[&counts.rollbacks, &counts.busy_nanoseconds]].concat();
        if lists.iter().any(|list| list.len() != self.header.workers) {
            return Err(format!("the sample is not for {} workers", self.header.workers));
        } else if sample.seconds < self.samples.last().map_or(0.0, |last| last.seconds) {
            return Err("the sample is earlier than the one before it".to_owned());
        }
        self.samples.push(sample);
        Ok(())
    }

    pub fn last(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    pub fn outcome(&self) -> Option<&str> {
        self.ending.as_ref().map(|ending| &*ending.outcome)
    }

    pub fn efficiency(&self) -> f64 {
        1.0 - share(self.last().total.rolled_back_events, self.last().total.processed_events)
    }

    /// The time for which the workers ran, and not the one partition of a fallback.
    pub fn parallel_seconds(&self) -> f64 {
        self.last().seconds - self.last().fallback_seconds
    }

    /// A quantity at any time, taken to change evenly between samples.
    pub fn at(&self, seconds: f64, value: &dyn Fn(&Sample) -> f64) -> f64 {
        let next = self.samples.partition_point(|sample| sample.seconds <= seconds);
        let (before, after) =
            (&self.samples[next.saturating_sub(1)], self.samples.get(next).unwrap_or(self.last()));
        let part = share(seconds - before.seconds, after.seconds - before.seconds);
        value(before) + part * (value(after) - value(before))
    }

    /// How fast a count grows in each of up to `most` equal spans of the run, per second.
    pub fn rates(&self, most: usize, count: &dyn Fn(&Sample) -> f64) -> Vec<f64> {
        let spans = most.min(self.samples.len() - 1).max(1);
        let length = self.last().seconds / spans as f64;
        let at = |span: usize| if span == 0 { 0.0 } else { self.at(span as f64 * length, count) };
        (0..spans).map(|span| ratio(at(span + 1) - at(span), length)).collect()
    }
}

/// A quotient, or 0 where there is none.
pub fn ratio(part: f64, whole: f64) -> f64 {
    Some(part / whole).filter(|ratio| ratio.is_finite() && *ratio > 0.0).unwrap_or(0.0)
}

/// A [`ratio`] that is at most 1.
pub fn share(part: f64, whole: f64) -> f64 {
    ratio(part, whole).min(1.0)
}

fn read_header(line: &[u8], value: Option<Value>) -> std::result::Result<Header, String> {
    let value = value.unwrap_or_default();
    if value["format"] != "reverse-stats" {
        let what = if line.starts_with(b"reverse-profile") {
            "a profile, for `cargo reverse partition` and `predict`"
        } else if value.get("digest").is_some() {
            "the summary of a run"
        } else if line.starts_with(&[0xff, 0xfe]) || line.starts_with(&[0xfe, 0xff]) {
            "in UTF-16, and not in UTF-8"
        } else {
            "not the first line of a run's statistics"
        };
        return Err(format!("this is {what}; a report needs what a model writes with --stats"));
    }
    match value["format_version"].as_u64() {
        Some(VERSION) => {}
        Some(version) if version > VERSION => {
            return Err(format!(
                "the statistics have version {version}, but this program reads version {VERSION}; \
                 install a newer cargo-reverse"
            ));
        }
        _ => return Err("`format_version` is not a number from 1".to_owned()),
    }
    let header: Header = convert(value, "header")?;
    let threads = header.ranks.saturating_mul(header.threads);
    if header.workers == 0 || !header.workers.is_multiple_of(threads) {
        return Err(format!("{} workers cannot be shared among {threads} threads", header.workers));
    }
    Ok(header)
}

fn convert<T: DeserializeOwned>(value: Value, name: &str) -> std::result::Result<T, String> {
    serde_json::from_value(value).map_err(|error| format!("the {name} is damaged: {error}"))
}
