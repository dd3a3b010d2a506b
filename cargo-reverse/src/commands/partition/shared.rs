//! What `partition` and `predict` have in common.

use crate::failure::{Failure, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use reverse_partition::{Profile, Quality, ReadError, Strategy};
use serde_json::{Value, json};
use std::num::NonZeroUsize;
use std::path::Path;

impl From<reverse_partition::Error> for Failure {
    fn from(error: reverse_partition::Error) -> Self {
        Self::new(error)
    }
}

pub fn read_profile(path: &Path) -> Result<Profile> {
    let file = crate::input::profile(path).map_err(Failure::cannot("read", path))?;
    Profile::read(file)
        .map_err(|ReadError { line, problem }| Failure::new(format!("{}:{line}: {problem}", path.display())))
}

/// The flags that give the costs of the scaling model.
#[derive(clap::Args)]
#[command(next_help_heading = "Costs, in nanoseconds")]
pub struct GivenCosts {
    /// An event in a sequential run, without its handler
    #[arg(long, value_name = "NS", value_parser = nanoseconds, allow_negative_numbers = true)]
    pub event_cost: Option<f64>,
    /// More for an event that goes to another part
    #[arg(long, value_name = "NS", value_parser = nanoseconds, allow_negative_numbers = true)]
    pub message_cost: Option<f64>,
    /// A synchronisation of two parts
    #[arg(long, value_name = "NS", value_parser = nanoseconds, allow_negative_numbers = true)]
    pub sync_cost: Option<f64>,
}

pub fn nanoseconds(text: &str) -> std::result::Result<f64, &'static str> {
    let cost = text.parse().ok().filter(|cost| (0.0..=1e12).contains(cost));
    cost.map(f64::abs).ok_or("expected a number of nanoseconds, from 0 to 1e12")
}

pub fn count(text: &str) -> std::result::Result<usize, &'static str> {
    text.parse().map(NonZeroUsize::get).map_err(|_| "expected a whole number, at least 1")
}

pub fn strategy() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(Strategy::ALL.map(|(_, name, help)| PossibleValue::new(name).help(help)))
        .map(|name| Strategy::ALL.iter().find(|known| known.1 == name).expect("clap has checked the name").0)
}

pub const QUALITY_COLUMNS: [&str; 3] = ["cut", "imbalance", "lookahead"];

/// The cut is a share of all `events`. The lookahead is rounded down, so that it can be given to a run.
pub fn quality_cells(quality: Quality, events: u64) -> [String; 3] {
    let lookahead = match quality.lookahead {
        f64::INFINITY => "unbounded".to_owned(),
        0.0 => "0".to_owned(),
        delay => {
            let exact = format!("{delay:e}");
            let (digits, exponent) = exact.split_once('e').unwrap_or((&exact, "0"));
            let short = format!("{digits:.5}e{exponent}");
            format!("{:?}", short.parse().unwrap_or(delay)).trim_end_matches(".0").to_owned()
        }
    };
    let share = 100.0 * quality.cut as f64 / events.max(1) as f64;
    [format!("{share:.2}%"), format!("{:.3}", quality.imbalance), lookahead]
}

/// An unbounded lookahead becomes `null`.
pub fn quality_json(quality: Quality) -> Value {
    json!({ "cut_events": quality.cut, "imbalance": quality.imbalance, "lookahead": quality.lookahead })
}

/// Columns set to the right, but for the first.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| match column {
        0 => format!("{text:<0$}", width(0)),
        _ => format!("  {text:>0$}", width(column)),
    };
    rows.iter().map(|row| String::from_iter(row.iter().enumerate().map(cell)) + "\n").collect()
}
