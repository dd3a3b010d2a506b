//! Charts over the time of a run.
//!
//! Only the lines are SVG, which stretches with the page. The labels are HTML, so they keep their size.

use super::figures::duration;
use super::run::{Run, share};
use std::fmt::Write;

/// Rates are means over this many spans of the run.
pub const SPANS: usize = 60;
/// The side of the drawing, in its own units.
const SIDE: f64 = 1000.0;

/// Seconds and values.
pub type Points = Vec<(f64, f64)>;

/// One value for each equal span of the run, as steps.
pub fn steps(run: &Run, values: &[f64]) -> Points {
    let time = |span: usize| run.last().seconds * span as f64 / values.len() as f64;
    values
        .iter()
        .enumerate()
        .flat_map(|(span, &value)| [(time(span), value), (time(span + 1), value)])
        .collect()
}

/// A figure with lines that start from zero. Several lines get a legend.
pub fn lines(run: &Run, title: &str, label: fn(f64) -> String, series: &[(&str, Points)]) -> String {
    let seconds = run.last().seconds;
    let highest = series.iter().flat_map(|(_, points)| points).map(|point| point.1).fold(0.0, f64::max);
    let (step, steps) = ticks(highest);
    let top = step * steps;
    let (mut drawing, mut labels, mut legend) = (fallback_shade(run), String::new(), String::new());
    for tick in 0..=steps as usize {
        let part = tick as f64 / steps;
        let _ = write!(drawing, r#"<path class="grid" d="M0 {:.1}h{SIDE}"/>"#, SIDE * (1.0 - part));
        let _ = write!(
            labels,
            r#"<span class="y" style="bottom:{:.1}%">{}</span>"#,
            100.0 * part,
            label(top * part)
        );
    }
    let (step, steps) = ticks(seconds);
    for time in (0..=steps as usize).map(|tick| tick as f64 * step).filter(|&time| time <= seconds) {
        let left = 100.0 * share(time, seconds);
        let _ = write!(labels, r#"<span class="x" style="left:{left:.1}%">{}</span>"#, duration(time));
    }
    for (index, (name, points)) in series.iter().enumerate() {
        let place = |&(x, y): &(f64, f64)| {
            format!("{:.1},{:.1} ", SIDE * share(x, seconds), SIDE * (1.0 - share(y, top)))
        };
        let _ = write!(
            drawing,
            r#"<polyline class="line{index}" points="{}"/>"#,
            String::from_iter(points.iter().map(place))
        );
        if series.len() > 1 {
            let _ = write!(legend, r#" <span class="key line{index}">{name}</span>"#);
        }
    }
    format!(
        "<figure><figcaption><b>{title}</b>{legend}</figcaption>\n<div class=\"plot\">\
         <svg viewBox=\"0 0 {SIDE} {SIDE}\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"{title}\">\
         {drawing}</svg>\n{labels}</div></figure>\n"
    )
}

/// A row of cells, each as dark as its share.
pub fn strip(class: &str, shares: impl ExactSizeIterator<Item = f64>) -> String {
    let cells = shares.len();
    format!(
        r#"<svg class="strip {class}" viewBox="0 0 {cells} 1" preserveAspectRatio="none">{}</svg>"#,
        shade(shares, 1.0, 1.0)
    )
}

fn fallback_shade(run: &Run) -> String {
    let shares = run.rates(4 * SPANS, &|sample| sample.fallback_seconds);
    let width = SIDE / shares.len() as f64;
    format!(r#"<g class="fallback">{}</g>"#, shade(shares.into_iter(), width, SIDE))
}

fn shade(shares: impl Iterator<Item = f64>, width: f64, height: f64) -> String {
    let cells = shares.enumerate().filter(|&(_, share)| share >= 0.005).map(|(index, share)| {
        let [left, right] = [index, index + 1].map(|edge| (edge as f64 * width * 10.0).round() / 10.0);
        format!(r#"<path d="M{left} 0H{right}V{height}H{left}" opacity="{:.2}"/>"#, share.min(1.0))
    });
    cells.collect()
}

/// A round step, and the number of them, at most 5, that reaches `highest`.
fn ticks(highest: f64) -> (f64, f64) {
    if !(1e-300..1e300).contains(&highest) {
        return (1.0, 1.0);
    }
    let power = 10_f64.powf((highest / 5.0).log10().floor());
    // The slack keeps a rounding error from adding a step.
    let steps = |step: f64| (highest / step - 1e-9).ceil();
    let step = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power).find(|&step| steps(step) <= 5.0);
    let step = step.unwrap_or(10.0 * power);
    (step, steps(step))
}
