//! `cargo reverse predict`.

use super::partition::shared::{
    GivenCosts, QUALITY_COLUMNS, count, nanoseconds, quality_cells, quality_json, read_profile, strategy,
    table,
};
use crate::failure::Result;
use crate::output::print;
use reverse_partition::{Calibration, Costs, Error, Prediction, ScalingModel, Strategy, has_two_cores};
use serde_json::{Map, Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "A cost that is not given is measured on this machine, which should be idle.")]
pub struct Arguments {
    /// What a model wrote with --profile
    #[arg(value_name = "FILE")]
    profile: PathBuf,
    /// The numbers of processors to predict for
    #[arg(long, value_name = "N,..", value_parser = count, value_delimiter = ',')]
    #[arg(default_value = "2,4,8,16,32,64,128,256,1000,10000,100000")]
    processors: Vec<usize>,
    /// How processes are placed on them
    #[arg(long, value_parser = strategy(), default_value = "linear")]
    strategy: Strategy,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    costs: GivenCosts,
    /// More for an event that can be rolled back
    #[arg(long, value_name = "NS", value_parser = nanoseconds, allow_negative_numbers = true)]
    undo_cost: Option<f64>,
}

struct Cost {
    name: &'static str,
    nanoseconds: f64,
    is_measured: bool,
}

impl Cost {
    fn new(name: &'static str, given: Option<f64>, calibration: Calibration) -> Result<Self> {
        let nanoseconds = given.map_or_else(|| calibration.measure(), Ok)?;
        Ok(Self { name, nanoseconds, is_measured: given.is_none() })
    }
}

impl Arguments {
    pub fn run(self) -> Result {
        let profile = read_profile(&self.profile)?;
        if profile.events() == 0 {
            return Err(Error::NoEvents.into());
        }
        let costs = [
            Cost::new("event", self.costs.event_cost, Calibration::Event)?,
            Cost::new("message", self.costs.message_cost, Calibration::Message)?,
            Cost::new("sync", self.costs.sync_cost, Calibration::Sync)?,
            Cost::new("undo", self.undo_cost, Calibration::Undo)?,
        ];
        let [event, message, sync, undo] = costs.each_ref().map(|cost| cost.nanoseconds);
        let model = ScalingModel::new(&profile, Costs { event, message, sync });
        let mut predictions = Vec::new();
        for &processors in &self.processors {
            predictions.push((processors, model.predict(self.strategy, processors, undo)?));
        }
        let (strategy, events, ceiling) = (self.strategy.name(), profile.events(), model.ceiling());
        let report = Report { strategy, events, ceiling, costs, predictions };
        print(&if self.json { format!("{:#}\n", report.json()) } else { report.text() })
    }
}

struct Report {
    strategy: &'static str,
    events: u64,
    ceiling: f64,
    costs: [Cost; 4],
    predictions: Vec<(usize, Prediction)>,
}

impl Report {
    fn warnings(&self) -> Vec<&'static str> {
        let mut warnings = Vec::new();
        if self.costs.iter().any(|cost| cost.is_measured) {
            if cfg!(debug_assertions) {
                warnings
                    .push("this is a debug build of cargo-reverse, so the measured costs are far too high");
            }
            if !has_two_cores() {
                warnings
                    .push("this machine has one core, so the measured costs are not those of a parallel run");
            }
        }
        warnings
    }

    fn text(&self) -> String {
        let heading = ["processors", "conservative", "optimistic"].into_iter().chain(QUALITY_COLUMNS);
        let mut rows = vec![Vec::from_iter(heading.map(str::to_owned))];
        for (processors, Prediction { conservative, optimistic, quality }) in &self.predictions {
            let speed_ups =
                [processors.to_string(), format!("{conservative:.2}"), format!("{optimistic:.2}")];
            rows.push([speed_ups, quality_cells(*quality, self.events)].concat());
        }
        let mut text = format!(
            "Predicted speed-up with the {} placement. This is a model's estimate, not a measurement.\n\n{}\n\
             The critical path allows at most {:.1}. The optimistic figures assume no rollbacks.\n",
            self.strategy,
            table(&rows),
            self.ceiling
        );
        for (label, is_measured) in [("measured here", true), ("given", false)] {
            let costs = self.costs.iter().filter(|cost| cost.is_measured == is_measured);
            let flags =
                String::from_iter(costs.map(|cost| format!(" --{}-cost={}", cost.name, cost.nanoseconds)));
            if !flags.is_empty() {
                text += &format!("Nanoseconds {label}:{flags}\n");
            }
        }
        text + &String::from_iter(self.warnings().iter().map(|warning| format!("warning: {warning}\n")))
    }

    fn json(&self) -> Value {
        let costs = self.costs.iter().map(|cost| {
            (cost.name.to_owned(), json!({ "nanoseconds": cost.nanoseconds, "measured": cost.is_measured }))
        });
        let predictions = self.predictions.iter().map(|(processors, prediction)| {
            let mut object = quality_json(prediction.quality);
            object["processors"] = (*processors).into();
            object["conservative_speedup"] = prediction.conservative.into();
            object["optimistic_speedup"] = prediction.optimistic.into();
            object
        });
        json!({
            "format_version": 1, "strategy": self.strategy, "events": self.events, "costs": Map::from_iter(costs),
            "critical_path_speedup": self.ceiling, "predictions": Vec::from_iter(predictions),
            "warnings": self.warnings(),
        })
    }
}
