//! The grade of service of a run, and what teletraffic theory expects.

use super::{Cell, Counts, Parameters};
use crate::study::plot::{Curve, MODEL, Panel, SECOND, THEORY, panels};
use crate::study::{FEWEST_SAMPLES, Result, share};
use reverse_runtime::Outcome;
use serde::Serialize;
use std::f64::consts::TAU;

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
    /// The time from which calls were counted.
    #[serde(skip)]
    pub warm_up: f64,
    /// Why these results cannot be trusted.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Results {
    /// Sums up the final states of a run.
    pub fn new(parameters: &Parameters, outcome: &Outcome<Cell>) -> Result<Self> {
        let cells = outcome.gather(|cell| cell.counts)?;
        let total = |count: fn(&Counts) -> u64| cells.iter().map(count).sum::<u64>();
        let (call_attempts, handoffs) = (total(|counts| counts.attempts), total(|counts| counts.handoffs));
        let &Parameters { phones, call_gap, call_time, .. } = parameters;
        let (blocked, dropped) = (total(|counts| counts.blocked), total(|counts| counts.dropped));
        let warm_up = outcome.reduce(|cell| cell.warm_up, f64::max)?.unwrap_or_default();
        let mut warnings = about_steady_state(parameters, warm_up, outcome.time);
        warnings.extend(about_samples(parameters, blocked, dropped));
        Ok(Self {
            call_gap,
            offered_erlangs: f64::from(phones) * call_time / (call_time + call_gap),
            call_attempts,
            blocking_probability: share(blocked as f64, call_attempts),
            handoffs,
            handoff_drop_probability: share(dropped as f64, handoffs),
            engset_blocking: engset(parameters),
            warm_up,
            warnings,
        })
    }
}

fn about_steady_state(parameters: &Parameters, warm_up: f64, end: f64) -> Vec<String> {
    let &Parameters { cells, channels, call_gap, call_time, move_gap, handoff_time, .. } = parameters;
    let mut warnings = Vec::new();
    // A phone forgets that it started idle at this rate, and blocking needs a phone for each channel.
    let rate = call_gap.recip() + call_time.recip();
    let filling = (2.0 + f64::from(channels).ln()) / rate;
    if warm_up < filling && end - warm_up < 20.0 * filling {
        warnings.push(format!(
            "the warm-up is too short for the idle network to fill, so too few calls are lost: raise --warm-up to \
             {filling:.0}, and --end beyond it"
        ));
    }
    let Some(move_gap) = move_gap.filter(|_| cells > 1) else { return warnings };
    // Phones start evenly spread. After t moves, the variance of a cell's crowd lacks about 1 / (1 + 2πt).
    let [from, to] = [warm_up, end].map(|time| 1.0 + TAU * time / move_gap);
    if (to / from).ln() / (to - from) > 0.06 {
        warnings.push(format!(
            "the warm-up is too short for phones to crowd as they will, so too few calls are lost: raise --warm-up \
             to {:.0}, and --end beyond it",
            3.0 * move_gap
        ));
    }
    if handoff_time > 0.02 * move_gap {
        warnings.push(format!(
            "phones spend {:.0}% of their time between cells, where they use no channel: lower --handoff-time",
            100.0 * handoff_time / (handoff_time + move_gap)
        ));
    }
    warnings
}

fn about_samples(parameters: &Parameters, blocked: u64, dropped: u64) -> Option<String> {
    let moves = parameters.move_gap.is_some() && parameters.cells > 1;
    let crowd = f64::from(parameters.phones) * if moves { parameters.cells as f64 } else { 1.0 };
    let (count, what) =
        if moves && blocked >= FEWEST_SAMPLES { (dropped, "dropped") } else { (blocked, "blocked") };
    (crowd > f64::from(parameters.channels) && count < FEWEST_SAMPLES).then(|| {
        format!("{count} {what} calls are too few to tell the chance of that: raise --end or --cells")
    })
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
