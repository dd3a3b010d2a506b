//! Statistics over time, as JSON Lines. The book's page on diagnosis has the format.
//!
//! A line is written as soon as it is known, so the file of a run that is killed is still of use.

use super::culprits::Culprits;
use crate::engine::base::{Error, Statistics, files, os, put, take};
use crate::engine::config::{Settings, cores};
use crate::engine::model::Reading;
use serde_json::{Map, Value, json};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
/// The names of [`Reading::counts`].
const COUNTS: [&str; 7] = [
    "committed_events",
    "processed_events",
    "rolled_back_events",
    "rollbacks",
    "anti_messages",
    "remote_events",
    "busy_nanoseconds",
];
const SHORTEST_PAUSE: f64 = 0.001;

pub(crate) struct Sampler {
    rank: usize,
    /// For each partition of the run, and last for the one that it falls back to: the newest reading, and
    /// the counts of earlier stretches.
    readings: Vec<Reading>,
    earlier: Vec<[u64; COUNTS.len()]>,
    has_fallen_back: bool,
    fallback_seconds: f64,
    /// The resident memory of each rank.
    memory: Vec<Option<u64>>,
    pub(super) culprits: Culprits,
    /// What the worst culprits are, once the run is over.
    pub(super) kinds: Vec<(u32, String)>,

    /// GVT and the run's time, as of the last round.
    gvt: f64,
    seconds: f64,
    rounds: u64,
    due_at: f64,
    /// Whether all ranks are to send their readings in this round.
    pub is_requested: bool,
    /// On rank 0, the file, until it fails.
    file: Option<(PathBuf, File)>,
    problem: Option<io::Error>,
}

impl Sampler {
    pub(super) fn new(settings: &Settings, rank: usize) -> Self {
        let workers = settings.ranks * settings.partitions();
        Self {
            rank,
            readings: vec![Reading::default(); workers + 1],
            earlier: vec![Default::default(); workers + 1],
            has_fallen_back: false,
            fallback_seconds: 0.0,
            memory: vec![Some(0); settings.ranks],
            culprits: Culprits::default(),
            kinds: Vec::new(),
            gvt: 0.0,
            seconds: 0.0,
            rounds: 0,
            due_at: 0.0,
            is_requested: false,
            file: None,
            problem: None,
        }
    }

    fn workers(&self) -> usize {
        self.readings.len() - 1
    }

    /// Creates the file, with its first line.
    pub(super) fn start(&mut self, path: &Path, settings: &Settings, model: &str) -> io::Result<()> {
        self.file = Some((path.to_owned(), File::create(path).map_err(files::naming(path))?));
        let program = std::env::args_os().next().map(PathBuf::from).unwrap_or_default();
        self.write(&json!({
            "format": "reverse-stats",
            "format_version": VERSION,
            "program": program.file_name().unwrap_or_default().to_string_lossy(),
            "arguments": settings.arguments,
            "model": model,
            "processes": settings.processes,
            "end": settings.end.as_f64(),
            "lookahead": settings.lookahead,
            "mode": settings.mode().to_string(),
            "placement": format!("{:?}", settings.placement),
            "profiled": settings.profile.is_some(),
            "ranks": settings.ranks,
            "threads": settings.threads(),
            "workers": self.workers(),
            "cores": cores(),
        }));
        self.problem.take().map_or(Ok(()), Err)
    }

    pub(super) fn note(&mut self, partition: usize, mut reading: Reading) {
        let worker = if self.has_fallen_back { self.workers() } else { partition };
        // A running partition only estimates what it has committed, from below.
        reading.counts[0] = reading.counts[0].max(self.readings[worker].counts[0]);
        self.readings[worker] = reading;
    }

    /// Notes that the run changes between its partitions and a single one. New partitions count from zero.
    pub fn switch(&mut self) {
        self.has_fallen_back = !self.has_fallen_back;
        for (earlier, reading) in self.earlier.iter_mut().zip(&mut self.readings) {
            earlier.iter_mut().zip(reading.counts).for_each(|(sum, count)| *sum += count);
            *reading = Reading::default();
        }
    }

    pub fn note_round(&mut self, gvt: f64, seconds: f64) {
        self.fallback_seconds += if self.has_fallen_back { seconds - self.seconds } else { 0.0 };
        (self.gvt, self.seconds, self.rounds) = (gvt, seconds, self.rounds + 1);
    }

    pub fn is_due(&self) -> bool {
        self.file.is_some() && self.seconds >= self.due_at && self.gvt.is_finite()
    }

    pub fn sample(&mut self) {
        if self.file.is_some() {
            self.due_at = next_due(self.seconds, self.workers());
            self.memory[0] = resident_memory();
            self.write(&self.describe());
        }
    }

    fn describe(&self) -> Value {
        let (mut total, mut workers) = (Map::new(), Map::new());
        for (index, name) in COUNTS.into_iter().enumerate() {
            let pairs = self.readings.iter().zip(&self.earlier);
            let counts = Vec::from_iter(pairs.map(|(now, earlier)| now.counts[index] + earlier[index]));
            total.insert(name.to_owned(), counts.iter().sum::<u64>().into());
            workers.insert(name.to_owned(), counts[..self.workers()].into());
        }
        let culprits = self.culprits.worst().map(|(process, charges)| {
            json!({
                "process": process,
                "kind": self.kinds.iter().find(|(named, _)| *named == process).map(|(_, kind)| kind),
                "stragglers": charges.stragglers,
                "anti_messages": charges.anti_messages,
                "rolled_back_events": charges.rolled_back_events,
            })
        });
        json!({
            "seconds": self.seconds,
            "gvt": self.gvt,
            "gvt_rounds": self.rounds,
            "fallback_seconds": self.fallback_seconds,
            "memory_bytes": self.memory.iter().copied().sum::<Option<u64>>(),
            "engine_bytes": self.readings.iter().map(|reading| reading.engine_bytes).sum::<u64>(),
            "history_bytes": self.readings.iter().map(|reading| reading.history_bytes).sum::<u64>(),
            "total": total,
            "workers": workers,
            "culprits": Vec::from_iter(culprits),
        })
    }

    /// The processes whose kinds are wanted.
    pub(super) fn worst(&self) -> Vec<u32> {
        self.culprits.worst().map(|(process, _)| process).collect()
    }

    pub(super) fn finish(
        mut self,
        statistics: &Statistics,
        time: f64,
        is_cut_short: bool,
        error: Option<&Error>,
    ) -> io::Result<()> {
        self.gvt = time;
        self.sample();
        let outcome = match error {
            None if is_cut_short => "interrupted",
            None => "finished",
            Some(_) => "failed",
        };
        self.write(&json!({
            "outcome": outcome,
            "error": error.map(Error::to_string),
            "setup_seconds": statistics.setup_seconds,
            "handovers": statistics.handovers,
        }));
        self.problem.map_or(Ok(()), Err)
    }

    /// A full disk does not stop the run, whose results may go elsewhere.
    fn write(&mut self, line: &Value) {
        if let Some((path, file)) = &mut self.file
            && let Err(error) = file.write_all(format!("{line}\n").as_bytes())
        {
            self.problem = Some(files::naming(path)(error));
            self.file = None;
        }
    }

    fn readings_of(&mut self, rank: usize) -> &mut [Reading] {
        let each = self.workers() / self.memory.len();
        &mut self.readings[rank * each..][..each]
    }

    /// Turns what this rank knows into bytes.
    pub(super) fn pack(&mut self, bytes: &mut Vec<u8>) {
        put(self.rank as u64, bytes);
        put(resident_memory().unwrap_or(0), bytes);
        for &mut Reading { counts, engine_bytes, history_bytes } in self.readings_of(self.rank) {
            counts.into_iter().chain([engine_bytes, history_bytes]).for_each(|word| put(word, bytes));
        }
        self.culprits.pack(bytes);
    }

    pub(super) fn unpack(&mut self, bytes: &mut &[u8]) {
        let rank = take(bytes) as usize;
        self.memory[rank] = Some(take(bytes)).filter(|&bytes| bytes > 0);
        for reading in self.readings_of(rank) {
            let [counts @ .., engine_bytes, history_bytes] = [(); COUNTS.len() + 2].map(|()| take(bytes));
            *reading = Reading { counts, engine_bytes, history_bytes };
        }
        self.culprits.unpack(bytes);
    }
}

fn resident_memory() -> Option<u64> {
    os::resident_memory().map(|bytes| bytes as u64)
}

/// Pauses grow with the run, so that the number of samples follows the logarithm of its length. With many
/// workers the lines are long, so there are fewer.
fn next_due(seconds: f64, workers: usize) -> f64 {
    seconds + SHORTEST_PAUSE.max(seconds / (16_384 / workers).clamp(8, 64) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_runs_have_enough_samples_and_long_ones_few() {
        let samples = |length: f64, workers| {
            let times = std::iter::successors(Some(0.0), |&seconds| Some(next_due(seconds, workers)));
            times.take_while(|&seconds| seconds < length).count()
        };
        let week = 7.0 * 86_400.0;
        assert_eq!(samples(0.0495, 2), 50);
        assert!(samples(week, 2) < 1200 && samples(week, 4096) < 200);
    }
}
