//! The command line of [`reverse_examples::radio`].

use reverse_examples::flags::{count, not_negative};
use reverse_examples::radio::scene::{Point, Scene, cell_at};
use reverse_examples::radio::{Model, Parameters, Results, draw};
use reverse_examples::study::{Files, finite_end, sizes, warn};
use reverse_runtime::__private::open_at_most;
use reverse_runtime::cli::{Cli, clap};
use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

/// The default number of blocks, which are whole layers of the grid.
const SLABS: usize = 4;
/// The largest scene, which has room for some 100,000 boxes.
const SCENE_MEGABYTES: u64 = 16;

/// Radio waves in a building: what is the path loss at each receiver?
///
/// --end counts steps. By default there are enough for a wave to cross the grid four times.
#[derive(clap::Parser)]
struct Flags {
    /// The scene, in TOML [default: a small office]
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// In place of a scene, a cube of air with this many cells a side
    #[arg(long, value_name = "N", value_parser = count, conflicts_with = "scene")]
    size: Option<usize>,
    /// The cells that each process owns [default: a quarter of the layers]
    #[arg(long, value_name = "N|NxNxN", value_parser = block)]
    block: Option<Point>,
    /// Send a voltage to the next block when it has moved by this much; 0 is exact, and -1 always sends
    #[arg(long, value_name = "VOLTS", default_value_t = 0.0, value_parser = threshold)]
    threshold: f64,
    /// The height of the slice that --plot draws [default: the first transmitter's]
    #[arg(long, value_name = "METRES", value_parser = not_negative)]
    height: Option<f64>,
    #[command(flatten)]
    files: Files,
}

fn block(text: &str) -> Result<Point, &'static str> {
    match sizes(text)?[..] {
        [side] => Ok([side; 3]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err("expected one size or three"),
    }
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|volts: &f64| volts.is_finite()).ok_or("expected a number")
}

fn model(cli: &Cli, flags: &Flags) -> Result<Model, String> {
    let scene = match &flags.scene {
        Some(path) => {
            let name = path.display().to_string();
            let mut bytes = Vec::new();
            open_at_most(path, SCENE_MEGABYTES)
                .and_then(|mut file| file.read_to_end(&mut bytes))
                .map_err(|error| format!("--scene: cannot read {name}: {error}"))?;
            Scene::parse(&name, &bytes)?
        }
        None => flags.size.map_or_else(Scene::building, Scene::cube),
    };
    let [width, depth, layers] = scene.size;
    let slice = flags.height.map_or(Ok(scene.transmitters[0].node[2]), |height| {
        cell_at(height, scene.cell_size, layers).ok_or(format!("--height={height} is above the grid"))
    })?;
    let block = flags.block.unwrap_or([width, depth, layers.div_ceil(SLABS)]);
    let steps = finite_end(cli, scene.settling_steps()).ceil() as u64;
    Model::new(scene, Parameters { block, threshold: flags.threshold, steps, slice })
}

fn main() -> ExitCode {
    let (cli, flags) = Cli::parse::<Flags>();
    let model = model(&cli, &flags).unwrap_or_else(|problem| Cli::refuse(problem));
    cli.run(model.simulation(), |outcome, summary| {
        if outcome.ending.is_cut_short() {
            // The results need the whole run, and must not replace the files of one.
            return Ok(());
        }
        let results = Results::new(&model, outcome)?;
        summary.add("messages_sent", results.messages_sent).add("values_sent", results.values_sent);
        for reception in &results.receptions {
            summary.add(&format!("path_loss_db[{}]", reception.receiver), reception.path_loss_db);
        }
        warn(summary, &results.warnings);
        flags.files.write(outcome.rank, &results.receptions, || draw(&model, &results))
    })
}
