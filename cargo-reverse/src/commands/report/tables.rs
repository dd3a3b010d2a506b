//! The tables of workers and of the processes that cause rollbacks.

use super::chart::{SPANS, strip};
use super::figures::{count, percent, quoted};
use super::run::{Run, Sample, ratio, share};
use std::fmt::Write;

/// Of more workers than this, only the busiest and the idlest are shown.
const MOST_ROWS: usize = 128;

pub fn workers(run: &Run) -> String {
    let (header, counts) = (&run.header, &run.last().workers);
    let mut text = String::from(
        "<h2>Workers</h2>\n<p>A worker is a partition of the processes. Its load is the share of the time \
         that it spent on events, <span class=\"key line0\">kept</span> or \
         <span class=\"key line1\">rolled back</span>.",
    );
    if run.last().fallback_seconds > 0.0 {
        text += " What ran on one thread is left out.";
    }
    let mut shown = Vec::from_iter(0..header.workers);
    if shown.len() > MOST_ROWS {
        shown.sort_by(|&a, &b| counts.busy_nanoseconds[a].total_cmp(&counts.busy_nanoseconds[b]));
        shown.drain(MOST_ROWS / 2..header.workers - MOST_ROWS / 2);
        shown.sort_unstable();
        let _ = write!(
            text,
            " These are the {0} busiest and the {0} idlest of {1}.",
            MOST_ROWS / 2,
            header.workers
        );
    }
    let over_time = |count: &dyn Fn(&Sample, usize) -> f64| {
        let rates =
            Vec::from_iter(shown.iter().map(|&worker| run.rates(SPANS, &|sample| count(sample, worker))));
        let most = rates.iter().flatten().copied().fold(0.0, f64::max);
        rates.into_iter().map(move |rates| rates.into_iter().map(move |rate| share(rate, most)))
    };
    let loads = over_time(&|sample, worker| sample.workers.busy_nanoseconds[worker]);
    let rollbacks = over_time(&|sample, worker| sample.workers.rollbacks[worker]);
    let busiest = counts.busy_nanoseconds.iter().copied().fold(0.0, f64::max);
    let mut full_bar = run.parallel_seconds() * 1e9;
    if header.workers > header.ranks * header.threads.min(header.cores) {
        text += " They shared cores, so a full bar stands for the busiest.";
        full_bar = busiest;
    }

    let rank = if header.ranks > 1 { "<th>Rank" } else { "" };
    let _ = write!(
        text,
        "</p>\n<div class=\"wide\"><table>\n<tr><th>Worker{rank}<th class=\"picture\" colspan=\"2\">Load\
         <th>Events<th>Rollbacks<th>Efficiency<th>Sent to others\
         <th class=\"picture\">Load over time<th class=\"picture\">Rollbacks over time\n"
    );
    for (&worker, (loads, rollbacks)) in shown.iter().zip(loads.zip(rollbacks)) {
        let (busy, events) = (counts.busy_nanoseconds[worker], counts.processed_events[worker]);
        let (length, undone) = (share(busy, full_bar), share(counts.rolled_back_events[worker], events));
        let _ = write!(text, "<tr><td>{worker}");
        if header.ranks > 1 {
            let _ = write!(text, "<td>{}", worker / (header.workers / header.ranks));
        }
        let _ = writeln!(
            text,
            "<td>{}<td class=\"picture\">{}<td>{}<td>{}<td>{}<td>{}\
             <td class=\"picture\">{}<td class=\"picture\">{}",
            percent(share(busy, run.parallel_seconds() * 1e9)),
            bar(length * (1.0 - undone), length * undone),
            count(events),
            count(counts.rollbacks[worker]),
            percent(1.0 - undone),
            percent(ratio(counts.remote_events[worker], events)),
            strip("line0", loads),
            strip("line1", rollbacks),
        );
    }
    text + "</table></div>\n"
}

pub fn culprits(run: &Run) -> String {
    let (last, mut text) = (run.last(), String::from("<h2>Processes that cause rollbacks</h2>\n"));
    if last.culprits.is_empty() {
        return text + "<p>No event or anti-message rolled a process back.</p>\n";
    }
    text += "<p>These sent the stragglers and the anti-messages that had most events undone. A straggler \
             starts a rollback; an anti-message passes one on.</p>\n\
             <div class=\"wide\"><table>\n<tr><th>Process\
             <th class=\"name\">Kind<th class=\"picture\" colspan=\"2\">Share of all undone\
             <th>Events undone<th>Stragglers<th>Anti-messages\n";
    for culprit in &last.culprits {
        let part = share(culprit.rolled_back_events, last.total.rolled_back_events);
        let _ = writeln!(
            text,
            "<tr><td>{}<td class=\"name\"><code>{}</code><td>{}<td class=\"picture\">{}<td>{}<td>{}<td>{}",
            culprit.process,
            quoted(culprit.kind.as_deref().unwrap_or("")),
            percent(part),
            bar(0.0, part),
            count(culprit.rolled_back_events),
            count(culprit.stragglers),
            count(culprit.anti_messages),
        );
    }
    text + "</table></div>\n"
}

fn bar(kept: f64, undone: f64) -> String {
    format!(
        r#"<div class="bar"><i class="line0" style="width:{:.1}%"></i><i class="line1" style="width:{:.1}%"></i></div>"#,
        100.0 * kept,
        100.0 * undone
    )
}
