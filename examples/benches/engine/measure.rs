//! Running programs and taking medians.

use serde_json::Value;
use std::process::Command;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// With this variable set, the benchmark's own program is one of [`crate::models`].
pub const AS_MODEL: &str = "REVERSE_BENCHMARK_MODEL";

pub const SEQUENTIAL: &str = "--synch=sequential";
pub const OPTIMISTIC: &str = "--synch=optimistic --threads=2";

pub fn phold(flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phold"));
    command.args(flags.split_whitespace()).arg("--json");
    command
}

pub fn model(flags: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap_or_default());
    command.env(AS_MODEL, "1").args(flags.split_whitespace()).arg("--json");
    command
}

/// Turns one of the engine's mechanisms off.
pub fn without(mechanism: &str, mut command: Command) -> Command {
    command.env("REVERSE_BENCHMARK_WITHOUT", mechanism);
    command
}

pub fn stdout_of(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(
            format!("{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The JSON summaries of the runs of one command.
#[derive(Default)]
pub struct Runs(Vec<Value>);

impl Runs {
    pub fn add(&mut self, command: &mut Command) -> Result<()> {
        self.0.push(serde_json::from_str(&stdout_of(command)?)?);
        Ok(())
    }

    fn all(&self, key: &str) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |summary| summary[key].as_f64().unwrap_or(f64::NAN))
    }

    pub fn median(&self, key: &str) -> f64 {
        median(self.all(key))
    }

    /// Millions of committed events per second.
    pub fn rate(&self) -> f64 {
        self.median("event_rate") / 1e6
    }

    pub fn megabytes(&self) -> f64 {
        self.median("peak_memory_bytes") / 1e6
    }

    /// The median of the ratios of rates, turn by turn, so that a drift in the machine's speed cancels.
    pub fn speed_over(&self, other: &Self) -> f64 {
        median(self.all("event_rate").zip(other.all("event_rate")).map(|(ours, theirs)| ours / theirs))
    }
}

/// Runs commands in turns. They must all commit the same events.
pub fn compare<const N: usize>(turns: usize, mut commands: [Command; N]) -> Result<[Runs; N]> {
    let mut all: [Runs; N] = std::array::from_fn(|_| Runs::default());
    for turn in 0..turns {
        for index in (0..N).map(|place| (turn + place) % N) {
            all[index].add(&mut commands[index])?;
        }
    }
    let first = &all[0].0[0]["digest"];
    if all.iter().flat_map(|runs| &runs.0).any(|summary| summary["digest"] != *first) {
        return Err(format!("the digests differ among {commands:?}").into());
    }
    Ok(all)
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
