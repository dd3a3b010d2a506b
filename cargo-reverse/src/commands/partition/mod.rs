//! `cargo reverse partition`.

pub(super) mod shared;

use crate::failure::{Failure, Result};
use crate::output::{print, write_file};
use reverse_partition::{Costs, Graph, Profile, Quality, Request, ScalingModel, Strategy};
use serde_json::json;
use shared::{
    GivenCosts, QUALITY_COLUMNS, count, quality_cells, quality_json, read_profile, strategy, table,
};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// What a model wrote with --profile
    #[arg(value_name = "FILE")]
    profile: PathBuf,
    /// The partitions of the run: its threads, times its ranks and --nkp
    #[arg(long, value_name = "N", value_parser = count, required_unless_present = "graph")]
    parts: Option<usize>,
    /// What the placement goes by
    #[arg(long, value_parser = strategy(), default_value = "object-activity")]
    strategy: Strategy,
    /// Write the placement to this file, for a model's --partition
    #[arg(short, long, value_name = "FILE", requires = "parts")]
    output: Option<PathBuf>,
    /// Cut between this many ranks first, and then between the parts of each
    #[arg(long, value_name = "N", value_parser = count, default_value_t = 1)]
    ranks: usize,
    /// Regions for each part, under region-deal [default: 16]
    #[arg(long, value_name = "N", value_parser = count)]
    regions: Option<usize>,
    /// Write the graph to this file in METIS's format, for another partitioner
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long, requires = "parts")]
    json: bool,
    #[command(flatten)]
    costs: GivenCosts,
}

impl Arguments {
    pub fn run(self) -> Result {
        if self.regions.is_some() && self.strategy != Strategy::RegionDeal {
            return Err(Failure::new("--regions applies only to --strategy region-deal"));
        }
        self.check_paths()?;
        let profile = read_profile(&self.profile)?;
        let costs = Costs {
            event: self.costs.event_cost.unwrap_or(Costs::TYPICAL.event),
            message: self.costs.message_cost.unwrap_or(Costs::TYPICAL.message),
            sync: self.costs.sync_cost.unwrap_or(Costs::TYPICAL.sync),
        };
        let model = ScalingModel::new(&profile, costs);
        let graph = self.graph.as_ref().map(|_| self.strategy.export(&model.graph)).transpose()?;
        let report = self.parts.map(|parts| self.place(&profile, &model, parts)).transpose()?;
        if let Some((path, graph)) = self.graph.zip(graph) {
            write_file(&path, graph.as_bytes())?;
        }
        print(&report.unwrap_or_default())
    }

    /// Refuses, before the work, to write one file over another or into a directory that is not there.
    fn check_paths(&self) -> Result {
        let mut taken = vec![("the profile", self.profile.canonicalize().ok())];
        for (flag, path) in [("--output", &self.output), ("--graph", &self.graph)] {
            let Some(path) = path else { continue };
            let place = Some(resolve(path).map_err(Failure::cannot("write", path))?);
            if let Some((owner, _)) = taken.iter().find(|(_, other)| *other == place) {
                return Err(Failure::new(format!("{flag} {} would overwrite {owner}", path.display())));
            }
            taken.push(("the placement", place));
        }
        Ok(())
    }

    /// Writes the placement, and returns what to print.
    fn place(&self, profile: &Profile, model: &ScalingModel, parts: usize) -> Result<String> {
        let regions = self.regions.unwrap_or(Request::REGIONS);
        let request = Request { strategy: self.strategy, parts, ranks: self.ranks, regions };
        let placement = model.place(&request)?;
        if let Some(path) = &self.output {
            write_file(path, String::from_iter(placement.iter().map(|part| format!("{part}\n"))).as_bytes())?;
        }
        let chosen = Verdict::new(&model.graph, &placement, &request);
        let linear = model.place(&Request { strategy: Strategy::Linear, ..request })?;
        let default = Verdict::new(&model.graph, &linear, &request);

        let (processes, events, name) = (profile.processes(), profile.events(), self.strategy.name());
        if self.json {
            let report = json!({
                "format_version": 1, "processes": processes, "events": events, "parts": parts,
                "ranks": self.ranks, "strategy": name, "placement": chosen.json(), "default": default.json(),
            });
            return Ok(format!("{report:#}\n"));
        }
        let heading = ["placement"].into_iter().chain(QUALITY_COLUMNS).chain(["cut between ranks"]);
        let mut rows = [
            heading.map(str::to_owned).collect(),
            chosen.row(name, events),
            default.row("default (linear)", events),
        ];
        if self.ranks == 1 {
            rows.iter_mut().for_each(|row| row.truncate(1 + QUALITY_COLUMNS.len()));
        }
        Ok(format!("processes: {processes}, events: {events}, parts: {parts}\n\n{}", table(&rows)))
    }
}

/// Where a file is or would be, whatever links lead to it.
fn resolve(path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let path = std::path::absolute(path)?;
        Ok(path.parent().unwrap_or(&path).canonicalize()?.join(path.file_name().unwrap_or_default()))
    })
}

/// A placement's quality at both levels.
struct Verdict {
    parts: Quality,
    ranks: Quality,
}

impl Verdict {
    fn new(graph: &Graph, placement: &[u32], &Request { parts, ranks, .. }: &Request) -> Self {
        let by_rank = Vec::from_iter(placement.iter().map(|part| part / (parts / ranks) as u32));
        Self { parts: graph.quality(placement, parts), ranks: graph.quality(&by_rank, ranks) }
    }

    fn json(&self) -> serde_json::Value {
        let mut object = quality_json(self.parts);
        object["rank_cut_events"] = self.ranks.cut.into();
        object
    }

    fn row(&self, name: &str, events: u64) -> Vec<String> {
        let [rank_cut, ..] = quality_cells(self.ranks, events);
        [name.to_owned()].into_iter().chain(quality_cells(self.parts, events)).chain([rank_cut]).collect()
    }
}
