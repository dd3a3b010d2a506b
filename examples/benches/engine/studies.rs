//! The tables of the four large models.

use crate::Options;
use crate::measure::{OPTIMISTIC, Result, SEQUENTIAL, compare, heading, median, stdout_of};
use reverse_examples::radio::lattice::{Lattice, nodes, reflect};
use reverse_examples::radio::scene::Scene;
use reverse_examples::{pcs, plasma, radio, torus};
use serde_json::Value;
use std::process::Command;
use std::time::Instant;

const PCS: &str = env!("CARGO_BIN_EXE_pcs");
const TORUS: &str = env!("CARGO_BIN_EXE_torus");
const RADIO: &str = env!("CARGO_BIN_EXE_radio");
const PLASMA: &str = env!("CARGO_BIN_EXE_plasma");

fn command(program: &str, flags: &str) -> Command {
    let mut command = Command::new(program);
    command.args(flags.split_whitespace()).arg("--json");
    command
}

/// Runs once, and gives the numbers of the summary by their JSON pointers.
fn once(program: &str, flags: &str) -> Result<impl Fn(&str) -> f64 + use<>> {
    let summary: Value = serde_json::from_str(&stdout_of(&mut command(program, flags))?)?;
    Ok(move |pointer: &str| summary.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN))
}

pub fn scaling(options: &Options) -> Result<()> {
    let columns =
        ["model", "seconds, sequential", "speed-up", "efficiency", "log bits per event", "state bits"];
    heading("The large models on two optimistic threads:", &columns);
    let ions = 100 * size_of::<(f64, u64, plasma::Ion)>();
    for (name, program, flags, state_bytes) in [
        ("pcs", PCS, "--cells=65536 --end=1500", size_of::<pcs::Cell>()),
        ("torus", TORUS, "--shape=16x16x16 --load=0.2 --end=40000", torus::Router::bytes(3)),
        ("radio", RADIO, "--size=80 --block=80x80x40 --end=200", 80 * 80 * 40 * size_of::<[i64; 6]>()),
        ("plasma", PLASMA, "--cells=4096 --end=1", size_of::<plasma::Cell>() + ions),
    ] {
        let commands = [SEQUENTIAL, OPTIMISTIC].map(|mode| command(program, &format!("{flags} {mode}")));
        let [one, two] = compare(options.runs, commands)?;
        println!(
            "| `{name} {flags}` | {:.2} | {:.2} | {:.1}% | {:.1} | {} |",
            one.median("run_seconds"),
            two.speed_over(&one),
            100.0 * two.median("efficiency"),
            two.median("log_bits_per_event"),
            8 * state_bytes,
        );
    }
    Ok(())
}

/// The same kernel on one array, with no events, faces or probes. Returns the field and the seconds taken.
fn plain_loop(scene: &Scene, volt: f64, steps: u64) -> (Lattice, f64) {
    let mut lattice = Lattice::new(scene.size, |node| scene.impedance(node));
    let mut edges = Vec::new();
    for node in nodes(scene.size) {
        let is_edge = |&side: &usize| node[side / 2] == side % 2 * (scene.size[side / 2] - 1);
        edges.extend((0..6).filter(is_edge).map(|side| lattice.line(node, side)));
    }
    edges.sort_unstable();
    let (reflection, start) = (scene.edges.reflection(), Instant::now());
    for step in 0..steps {
        let voltages = lattice.voltages_mut();
        edges.iter().for_each(|&line| voltages[line] = reflect(reflection, voltages[line]));
        lattice.advance(|_, _, _| {});
        for source in &scene.transmitters {
            lattice.excite(source.node, (source.amplitude * volt * scene.signal(step)) as i64);
        }
    }
    (lattice, start.elapsed().as_secs_f64())
}

pub fn radio(options: &Options) -> Result<()> {
    let parameters = radio::Parameters { block: [80; 3], threshold: 0.0, steps: 200, slice: 0 };
    let model = radio::Model::new(Scene::cube(80), parameters)?;
    let whole = model.simulation().run()?;
    if plain_loop(&model.scene, model.volt, 200).0.voltages() != whole.states[0].lattice().1.voltages() {
        return Err("the plain loop and the model give different fields".into());
    }
    // Both wait for memory, whose speed wanders, so they take many short turns in this one process.
    let steps = 60;
    heading("`radio` at n = 80, sequential, as a multiple of a plain loop's time:", &["block", "time"]);
    for layers in [80, 40, 20] {
        let parameters = radio::Parameters { block: [80, 80, layers], steps, ..parameters };
        let model = radio::Model::new(Scene::cube(80), parameters)?;
        let mut ratios = Vec::new();
        for _ in 0..4 * options.runs {
            let plain = plain_loop(&model.scene, model.volt, steps).1;
            ratios.push(model.simulation().run()?.statistics.run_seconds / plain);
        }
        println!("| 80x80x{layers} | {:.2} |", median(ratios));
    }
    println!();
    for mode in [SEQUENTIAL, OPTIMISTIC] {
        let bytes = once(RADIO, &format!("--size=130 --end=100 {mode}"))?("/peak_memory_bytes");
        println!("`radio --size=130 --end=100 {mode}` peaks at {:.0} MB.", bytes / 1e6);
    }
    Ok(())
}

pub fn radio_blocks(options: &Options) -> Result<()> {
    let columns = ["block", "events", "seconds, sequential", "seconds, two threads", "events undone"];
    heading("`radio --size=30 --end=40` by block size:", &columns);
    for block in ["1", "3", "10", "30x30x15"] {
        let flags = format!("--size=30 --end=40 --block={block}");
        let commands = [SEQUENTIAL, OPTIMISTIC].map(|mode| command(RADIO, &format!("{flags} {mode}")));
        let [one, two] = compare(options.runs, commands)?;
        let [sequential, parallel] = [&one, &two].map(|runs| runs.median("run_seconds"));
        let (events, undone) = (one.median("committed_events"), two.median("rolled_back_events"));
        println!("| {block} | {events} | {sequential:.3} | {parallel:.3} | {undone} |");
    }

    let columns = ["threshold", "messages", "values sent", "path loss in dB"];
    heading("`radio --size=80 --end=200 --block=10` by threshold:", &columns);
    for threshold in [-1.0, 0.0, 0.0001, 0.001, 0.01] {
        let flags = format!("--size=80 --end=200 --block=10 --threshold={threshold}");
        let run = once(RADIO, &flags)?;
        let [messages, values, loss] = ["messages_sent", "values_sent", "path_loss_db[halfway]"]
            .map(|key| run(&format!("/results/{key}")));
        println!("| {threshold} | {messages} | {values} | {loss:.2} |");
    }
    Ok(())
}

pub fn plasma_lookahead() -> Result<()> {
    let columns =
        ["lookahead", "seconds", "shock speed", "compression", "field", "difference from time steps"];
    heading("`plasma --lone-shock --compare` by lookahead:", &columns);
    for lookahead in [0.02, 0.05, 0.1, 0.15] {
        let run = once(PLASMA, &format!("--lone-shock --compare --lookahead={lookahead}"))?;
        let [speed, compression, field, difference] =
            ["shock_speed", "compression", "downstream_field", "field_difference"]
                .map(|key| run(&format!("/results/{key}")));
        let (seconds, percent) = (run("/run_seconds"), 100.0 * difference);
        println!(
            "| {lookahead} | {seconds:.1} | {speed:.3} | {compression:.2} | {field:.2} | {percent:.1}% |"
        );
    }
    Ok(())
}

pub fn plasma_large() -> Result<()> {
    let flags = format!("--cells=65536 --end=1 {OPTIMISTIC}");
    let run = once(PLASMA, &flags)?;
    let (events, seconds, bytes) = (run("/committed_events"), run("/run_seconds"), run("/peak_memory_bytes"));
    println!("\n`plasma {flags}`: {events} events in {seconds:.1} s, with {:.0} MB.", bytes / 1e6);
    Ok(())
}
