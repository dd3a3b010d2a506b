//! The page.

use super::chart::{self, Points, SPANS};
use super::figures::{bytes, count, duration, number, percent, plural, printable, quoted};
use super::run::{Header, Run, Sample, ratio, share};
use super::tables;
use crate::html::{self, escape};

pub fn render(run: &Run, advice: &str) -> String {
    let parts = advice.split('`').map(escape).enumerate();
    let advice =
        parts.map(|(index, part)| if index % 2 == 1 { format!("<code>{part}</code>") } else { part });
    let body = [
        introduction(&run.header),
        warning(run).map(|warning| format!("<p class=\"box warning\">{warning}</p>\n")).unwrap_or_default(),
        format!("<p class=\"box\"><b>What to try next.</b> {}</p>\n", String::from_iter(advice)),
        headline(run),
        charts(run),
        tables::workers(run),
        tables::culprits(run),
    ];
    html::page(
        &format!("A run of {}", printable(&run.header.program)),
        include_str!("page.css"),
        &body.concat(),
        "",
    )
}

fn introduction(header: &Header) -> String {
    let mut crew = plural(header.threads as u64, "thread", "threads");
    if header.ranks > 1 {
        crew = format!("{} ranks of {crew}", header.ranks);
    }
    if header.workers > 1 {
        crew += &format!(", with the placement {}", quoted(&header.placement));
    }
    format!(
        "<p><code>{} {}</code><br>\n{} of <code>{}</code>, in the {} mode on {crew}.</p>\n",
        quoted(&header.program),
        quoted(&header.arguments),
        plural(header.processes, "process", "processes"),
        quoted(&header.model),
        quoted(&header.mode),
    )
}

fn warning(run: &Run) -> Option<String> {
    let Some(ending) = &run.ending else {
        return Some("<b>The file ends early.</b> The run was killed, or is still going.".to_owned());
    };
    if ending.outcome == "interrupted" {
        return Some("<b>The run was interrupted.</b>".to_owned());
    }
    Some(format!("<b>The run failed.</b> <code>{}</code>", quoted(ending.error.as_ref()?)))
}

fn headline(run: &Run) -> String {
    let last = run.last();
    let end = run.header.end.filter(|&end| end > last.gvt).map(|end| format!(" of {}", number(end)));
    let peak = run.samples.iter().filter_map(|sample| sample.memory_bytes).reduce(f64::max);
    let figures = [
        ("Run time", Some(duration(last.seconds))),
        ("Simulated time", Some(number(last.gvt) + &end.unwrap_or_default())),
        ("Committed events", Some(count(last.total.committed_events))),
        ("Events per second", Some(count(ratio(last.total.committed_events, last.seconds)))),
        ("Efficiency", Some(percent(run.efficiency()))),
        ("Rollbacks", Some(count(last.total.rollbacks))),
        (
            "On one thread",
            (last.fallback_seconds > 0.0).then(|| percent(share(last.fallback_seconds, last.seconds))),
        ),
        ("Most memory", peak.map(bytes)),
    ];
    let items = figures
        .into_iter()
        .filter_map(|(name, value)| Some(format!("<div><dt>{name}<dd>{}</div>\n", value?)));
    format!("<dl>\n{}</dl>\n", String::from_iter(items))
}

fn charts(run: &Run) -> String {
    let sampled = |value: fn(&Sample) -> Option<f64>| -> Points {
        run.samples.iter().filter_map(|sample| Some((sample.seconds, value(sample)?))).collect()
    };
    let committed = run.rates(SPANS, &|sample| sample.total.committed_events);
    let processed = run.rates(SPANS, &|sample| sample.total.processed_events);
    let undone = run.rates(SPANS, &|sample| sample.total.rolled_back_events);
    let efficiency =
        Vec::from_iter(undone.iter().zip(processed).map(|(&undone, all)| 1.0 - share(undone, all)));
    let rates = [("committed", chart::steps(run, &committed)), ("rolled back", chart::steps(run, &undone))];
    let mut memory = vec![
        ("program", sampled(|sample| sample.memory_bytes)),
        ("for undoing", sampled(|sample| Some(sample.history_bytes))),
        ("engine", sampled(|sample| Some(sample.engine_bytes))),
    ];
    memory.retain(|(_, points)| !points.is_empty());
    let figures = [
        chart::lines(
            run,
            "GVT, the simulated time that is settled",
            number,
            &[("", sampled(|sample| Some(sample.gvt)))],
        ),
        chart::lines(run, "Events per second", count, &rates),
        chart::lines(
            run,
            "Efficiency, the share of events that are kept",
            percent,
            &[("", chart::steps(run, &efficiency))],
        ),
        chart::lines(run, "Memory", bytes, &memory),
    ];
    let shade = "<p>Where a chart is shaded, the run had fallen back to one thread.</p>\n";
    let shade = if run.last().fallback_seconds > 0.0 { shade } else { "" };
    format!("<h2>Over time</h2>\n{shade}<div class=\"charts\">\n{}</div>\n", figures.concat())
}
