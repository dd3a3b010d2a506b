//! Optimistic against conservative, as the lookahead shrinks.

use crate::Options;
use crate::measure::{Result, compare, heading, phold};
use plotters::style::RGBColor;
use reverse_examples::study::plot::{self, Curve, Panel};
use reverse_runtime::__private::replace_file;

const LOOKAHEADS: [f64; 7] = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.9];
const MODES: [&str; 5] = ["sequential", "optimistic", "conservative", "quanta", "null-message"];

pub fn table(options: &Options) -> Result<()> {
    let columns: Vec<_> = std::iter::once("lookahead").chain(MODES).collect();
    heading("PHOLD on two threads with a mean delay of 1, in millions of events per second:", &columns);
    let mut lines = MODES.map(|mode| (mode, Vec::new()));
    for lookahead in LOOKAHEADS {
        let flags =
            format!("--lps=2048 --remote=0.25 --lookahead={lookahead} --mean=1 --end=400 --threads=2");
        let all = compare(options.runs, MODES.map(|mode| phold(&format!("{flags} --synch={mode}"))))?;
        println!(
            "| {lookahead} | {} |",
            all.each_ref().map(|runs| format!("{:.1}", runs.rate())).join(" | ")
        );
        lines.iter_mut().zip(all).for_each(|((_, points), runs)| points.push(runs.rate()));
    }
    if let Some(path) = &options.plot {
        let colours =
            [plot::THEORY, plot::SECOND, plot::MODEL, RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
        let curves = lines.into_iter().zip(colours).map(|((name, rates), colour)| Curve {
            name,
            colour,
            points: LOOKAHEADS.map(f64::log10).into_iter().zip(rates).collect(),
        });
        let panel = Panel { label: "million committed events per second", curves: curves.collect() };
        let picture =
            plot::panels("PHOLD on two threads", "log10 of the lookahead over the mean delay", &[panel])?;
        replace_file(path, |file| file.write_all(picture.as_bytes()))
            .map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}
