//! The grade of service of a run, and what teletraffic theory expects.

use super::{Cell, Counts, Parameters};
use crate::study::plot::{Curve, MODEL, Panel, SECOND, THEORY, panels};
use crate::study::{Result, share};
use reverse_runtime::Outcome;
use serde::Serialize;

/// The results of one run: a line of the CSV file.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    /// The mean time between a phone's calls, in seconds.
    pub call_gap: f64,
    /// The channels that a cell's phones would keep busy if no call were lost.
    pub offered_erlangs: f64,
    /// New calls.
    pub call_attempts: u64,
    /// The share of them that found no channel.
    pub blocking_probability: Option<f64>,
    /// Calls that changed cells.
    pub handoffs: u64,
    /// The share of them that found no channel.
    pub handoff_drop_probability: Option<f64>,
    /// The blocking probability in theory if phones stand still.
    pub engset_blocking: f64,
}

impl Results {
    /// Sums up the final states of a run.
    pub fn new(parameters: &Parameters, outcome: &Outcome<Cell>) -> Result<Self> {
        let cells = outcome.gather(|cell| cell.counts)?;
        let total = |count: fn(&Counts) -> u64| cells.iter().map(count).sum::<u64>();
        let (call_attempts, handoffs) = (total(|counts| counts.attempts), total(|counts| counts.handoffs));
        let &Parameters { phones, call_gap, call_time, .. } = parameters;
        Ok(Self {
            call_gap,
            offered_erlangs: f64::from(phones) * call_time / (call_time + call_gap),
            call_attempts,
            blocking_probability: share(total(|counts| counts.blocked) as f64, call_attempts),
            handoffs,
            handoff_drop_probability: share(total(|counts| counts.dropped) as f64, handoffs),
            engset_blocking: engset(parameters),
        })
    }
}

/// Engset's call congestion: the chance that a phone finds every channel taken by the other phones.
fn engset(&Parameters { channels, phones, call_gap, call_time, .. }: &Parameters) -> f64 {
    if phones <= channels {
        return 0.0;
    }
    (1..=channels).fold(1.0, |blocking, channel| {
        let lost = f64::from(phones - channel) * call_time / call_gap * blocking;
        lost / (f64::from(channel) + lost)
    })
}

/// Draws blocking against load, from runs in the order of their loads.
pub fn draw(parameters: &Parameters, runs: &[Results]) -> Result<String> {
    let curve = |name, colour, chance: fn(&Results) -> Option<f64>| {
        Curve::new(name, colour, runs, |run| (run.offered_erlangs, chance(run).map(|chance| 100.0 * chance)))
    };
    let mut curves = vec![
        curve("Engset (phones that stand still)", THEORY, |run| Some(run.engset_blocking)),
        curve("hand-offs dropped", SECOND, |run| run.handoff_drop_probability),
        curve("new calls blocked", MODEL, |run| run.blocking_probability),
    ];
    curves.retain(|curve| !curve.points.is_empty());
    let Parameters { cells, channels, phones, .. } = parameters;
    let title = format!("Blocking in {cells} cells with {channels} channels and {phones} phones each");
    panels(&title, "offered load (erlangs per cell)", &[Panel { label: "calls lost (%)", curves }])
}
