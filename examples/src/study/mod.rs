//! What a study needs around a model: result files, pictures, and a check that the model fits in memory.

mod files;
mod memory;
pub mod plot;

pub use files::{Files, as_text};
pub use memory::check_memory;

use reverse_runtime::cli::{Cli, Summary};

/// The result of work that can fail in several ways, all of which are only shown to the user.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A figure that rests on fewer random events than this is uncertain by over a tenth.
pub const FEWEST_SAMPLES: u64 = 100;

/// `part / whole`, or `None` if there was nothing to count.
pub fn share(part: f64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part / whole as f64)
}

/// Puts warnings beside the results.
pub fn warn(summary: &mut Summary, warnings: impl IntoIterator<Item: std::fmt::Display>) {
    for warning in warnings {
        summary.warn(warning);
    }
}

/// Parses sizes along several axes, such as `8x8x4`.
pub fn sizes(text: &str) -> std::result::Result<Vec<usize>, &'static str> {
    let sizes = text.split(['x', 'X', '×', ',']).map(|size| crate::flags::count(size.trim()).ok());
    sizes.collect::<Option<_>>().ok_or("expected whole numbers above zero, such as 8x8x4")
}

/// The stretch of a run in which a steady state is measured.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Its start: `--warm-up`, or else a tenth of the run.
    pub warm_up: f64,
    /// Its end, and that of the run.
    pub end: f64,
    is_given: bool,
}

impl Span {
    /// Reads the flags, and ends the program if they leave nothing to measure.
    pub fn new(cli: &Cli, default_end: f64, warm_up: Option<f64>) -> Self {
        let end = finite_end(cli, default_end);
        match warm_up {
            Some(time) if time >= end => {
                Cli::refuse(format!("--warm-up={time} must be less than --end={end}"))
            }
            _ => Self { warm_up: warm_up.unwrap_or(end / 10.0), end, is_given: warm_up.is_some() },
        }
    }

    /// Reports the warm-up that a run has had. A resumed one keeps that of its first start.
    pub fn report(&self, summary: &mut Summary, warm_up: f64) {
        summary.add("warm_up", warm_up);
        if self.is_given && warm_up != self.warm_up {
            summary
                .warn(format!("--warm-up={} is ignored: the checkpoint's run has {warm_up}", self.warm_up));
        }
    }
}

/// The end time of a model that never runs out of events. Ends the program if it is infinite.
pub fn finite_end(cli: &Cli, default: f64) -> f64 {
    let end = cli.end().unwrap_or(default);
    if end.is_finite() { end } else { Cli::refuse("--end must be finite: this model never stops by itself") }
}
