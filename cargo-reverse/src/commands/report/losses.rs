//! Where the time of a parallel run goes, and what to do about the greatest loss.

use super::figures::{number, percent};
use super::run::{Header, Run, ratio, share};

/// A loss of less than this share of the threads' time is not worth a change.
const NOTABLE_LOSS: f64 = 0.15;
/// From this share of events between workers on, a better placement is likely to pay.
const MUCH_TRAFFIC: f64 = 0.2;
/// With fewer events than this for a worker in a round of GVT, the rounds cost more than the events.
const FEW_EVENTS: f64 = 8.0;
/// Loads are compared within this many spans of the run, to see whether the work moves.
const SPANS: usize = 20;

/// Shares of the threads' time, which add up to 1. The thread with the most useful work sets the pace.
struct Losses {
    useful: f64,
    /// The other threads have less than that one.
    imbalance: f64,
    /// That one has work undone.
    rollbacks: f64,
    /// That one waits while another is the busiest.
    moving_load: f64,
    /// That one waits otherwise, or handles mail.
    waiting: f64,
}

impl Losses {
    fn of(run: &Run) -> Self {
        let Header { ranks, threads, workers, .. } = run.header;
        let (counts, each, seconds) =
            (&run.last().workers, workers / (ranks * threads), run.parallel_seconds());
        let (mut loads, mut peaks) = (Vec::new(), Vec::new());
        for first in (0..workers).step_by(each) {
            let sum = |counts: &[f64]| counts[first..first + each].iter().sum::<f64>();
            let busy = share(sum(&counts.busy_nanoseconds) / 1e9, seconds);
            let wasted = busy * share(sum(&counts.rolled_back_events), sum(&counts.processed_events));
            loads.push((busy - wasted, wasted));
            let over_time = run.rates(SPANS, &|sample| sum(&sample.workers.busy_nanoseconds) / 1e9);
            peaks.resize(over_time.len(), 0.0);
            peaks.iter_mut().zip(over_time).for_each(|(peak, load)| *peak = load.max(*peak));
        }
        let useful = loads.iter().map(|load| load.0).sum::<f64>() / loads.len() as f64;
        let (most, rollbacks) =
            loads.into_iter().fold((0.0, 0.0), |most, load| if load > most { load } else { most });
        let peak = share(peaks.iter().sum::<f64>() / peaks.len() as f64 * run.last().seconds, seconds)
            .max(most + rollbacks);
        Self {
            useful,
            imbalance: most - useful,
            rollbacks,
            moving_load: peak - most - rollbacks,
            waiting: 1.0 - peak,
        }
    }
}

pub fn advise(run: &Run) -> String {
    let Losses { useful, imbalance, rollbacks, moving_load, waiting } = Losses::of(run);
    let greatest = imbalance.max(rollbacks).max(moving_load).max(waiting);
    if greatest < NOTABLE_LOSS {
        let Header { ranks, threads, cores, .. } = run.header;
        let more = if ranks == 1 && cores > threads { &format!("`--threads={cores}`") } else { "more cores" };
        format!(
            "The threads spent {} of their time on events that committed, and no one loss stands out: try \
             {more}, or cheaper handlers.",
            percent(useful)
        )
    } else if greatest == imbalance {
        let (times, cure) = (number(ratio(useful + imbalance, useful)), repartition(run, "object-activity"));
        format!("The busiest thread had {times} times the mean load, and the others waited for it: {cure}.")
    } else if greatest == moving_load {
        format!(
            "The load moves from thread to thread as the run goes, which costs {} of their time: try \
             `--placement=region-deal`, which gives each a share of every part of the model.",
            percent(moving_load)
        )
    } else if greatest == rollbacks {
        blame_rollbacks(run)
    } else {
        let finding =
            format!("Even the busiest thread spent {} of its time on waiting and mail", percent(waiting));
        format!("{finding}, {}.", explain_waiting(run))
    }
}

fn blame_rollbacks(run: &Run) -> String {
    let (last, undone) = (run.last(), percent(1.0 - run.efficiency()));
    if let Some(worst) = last.culprits.first() {
        let part = share(worst.rolled_back_events, last.total.rolled_back_events);
        if part > 0.25 && part * run.header.processes as f64 > 1.5 {
            return format!(
                "{undone} of events were rolled back, {} of them because of process {}: give its sends more \
                 delay, or place it with its receivers.",
                percent(part),
                worst.process
            );
        }
    }
    let conservative = "try `--synch=conservative`, since the model has a lookahead, or ";
    let conservative = if run.header.lookahead > Some(0.0) { conservative } else { "" };
    let cure = repartition(run, "lookahead");
    format!("{undone} of events were rolled back, and no one process is to blame: {conservative}{cure}.")
}

fn explain_waiting(run: &Run) -> String {
    let Header { workers, ranks, threads, lookahead, .. } = run.header;
    let is_optimistic = run.header.mode == "optimistic";
    let per_round = ratio(run.last().total.committed_events, run.last().gvt_rounds * workers as f64);
    if !is_optimistic && lookahead == Some(0.0) {
        "since with no lookahead only one event is safe at a time: declare one, or try `--synch=optimistic`"
            .to_owned()
    } else if workers > ranks * threads {
        format!("since {workers} workers send each other more than {} would: try `--nkp=1`", ranks * threads)
    } else if is_optimistic && per_round < FEW_EVENTS {
        format!(
            "with only {} events for a worker in each round of GVT: little in this model can run at once, so \
             make it larger, or give each core a run with its own `--seed`",
            number(per_round)
        )
    } else if !is_optimistic && (per_round < FEW_EVENTS || traffic(run) < MUCH_TRAFFIC) {
        let cure = repartition(run, "lookahead");
        format!("since few events lie within one lookahead: try `--synch=optimistic`, or {cure}")
    } else {
        blame_traffic(run).unwrap_or_else(|| {
            format!(
                "though only {} of events crossed between workers: record a `--profile`, and `cargo reverse \
                 predict` will say how much can run in parallel at all",
                percent(traffic(run))
            )
        })
    }
}

/// The end of a sentence, if there is much traffic.
pub fn blame_traffic(run: &Run) -> Option<String> {
    let (crossing, cure) = (traffic(run), repartition(run, "object-activity"));
    (crossing >= MUCH_TRAFFIC)
        .then(|| format!("and {} of events crossed between workers: {cure}", percent(crossing)))
}

/// The share of the workers' events that went to another worker.
fn traffic(run: &Run) -> f64 {
    let last = run.last();
    share(last.total.remote_events, last.workers.processed_events.iter().sum())
}

fn repartition(run: &Run, strategy: &str) -> String {
    let Header { workers, ranks, .. } = run.header;
    let ranks = if ranks > 1 { format!(" --ranks {ranks}") } else { String::new() };
    let command = format!("`cargo reverse partition --parts {workers}{ranks} --strategy {strategy}`");
    if run.header.placement == "file" {
        format!("record a new `--profile`, and compare this placement with that of {command}")
    } else {
        format!("record a `--profile`, and place the processes with {command}")
    }
}
