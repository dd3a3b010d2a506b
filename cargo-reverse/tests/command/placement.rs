//! `partition` and `predict`.

use crate::{Folder, assert_has};
use reverse_runtime::{Context, Mode, Placement, Process, Simulation, reversible};
use serde_json::{Value, json};
use std::fs;

/// Processes 0 and 2 talk much, and so do 1 and 3.
const PAIRS: &str = "reverse-profile 1\nprocesses 4\nchannels 3\ntime 100\ncritical-path 125 0\n\
                     100 0\n100 0\n100 0\n100 0\n0 1 4 2.5\n0 2 90 0.12399\n3 1 70 0.5\nend\n";

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.0.join(name)).unwrap()
}

#[test]
fn a_placement_is_written_and_held_against_the_default() {
    let folder = Folder::with("partition", &[("run", PAIRS)]);
    let text = folder.run("partition run --parts 2 --output parts --graph graph");
    assert_has(
        &text,
        &["object-activity    1.00%      1.000        2.5", "(linear)  40.00%      1.000     0.1239"],
    );
    assert!(matches!(&*read(&folder, "parts"), "0\n1\n0\n1\n" | "1\n0\n1\n0\n"));
    assert!(read(&folder, "graph").starts_with("4 3 011\n"));
    assert_eq!(folder.run("partition run --graph alone"), "");
    assert_eq!(read(&folder, "alone"), read(&folder, "graph"));

    let report: Value = folder.run("partition run --parts 4 --ranks 2 --json").parse().unwrap();
    let quality = |ranks| json!({ "cut_events": 164, "rank_cut_events": ranks, "imbalance": 1.0, "lookahead": 0.12399 });
    assert_eq!((&report["placement"], &report["default"]), (&quality(4), &quality(160)));
    let report: Value = folder.run("partition run --parts 1 --json").parse().unwrap();
    assert_eq!(report["placement"].get("lookahead"), Some(&Value::Null));
}

#[test]
fn a_graph_without_edges_is_refused_but_a_placement_is_not() {
    let apart = "reverse-profile 1\nprocesses 2\nchannels 0\ntime 9\ncritical-path 5 0\n5 0\n5 0\nend\n";
    let folder = Folder::with("no-channels", &[("run", apart)]);
    folder.assert_fails("partition run --parts 2 -o parts --graph graph", &["no graph without edges"]);
    assert_eq!(folder.0.read_dir().unwrap().count(), 1);
    folder.run("partition run --parts 2 -o parts");
}

#[test]
fn a_failure_leaves_the_files_alone() {
    let folder = Folder::with("partition-fails", &[("run", PAIRS), ("short", &PAIRS[..80]), ("old", "old")]);
    for (arguments, reason) in [
        ("short --parts 2 -o old", "short:7: the profile is cut off"),
        ("absent --parts 2 -o old", "cannot read absent"),
        ("run --parts 5 -o old", "5 parts need as many processes, but the profile has 4"),
        ("run --parts 3 --ranks 2 -o old", "among 2 ranks"),
        ("run --parts 2 --regions 2 -o old", "region-deal"),
        ("run --parts 2 -o ./run", "would overwrite the profile"),
        ("run --graph run", "would overwrite the profile"),
        ("run --parts 2 -o new --graph ./new", "would overwrite the placement"),
        ("run --parts 2 -o old --graph absent/graph", "cannot write absent/graph"),
    ] {
        folder.assert_fails(&format!("partition {arguments}"), &[reason]);
    }
    assert_eq!([read(&folder, "run"), read(&folder, "old")], [PAIRS, "old"]);
    assert_eq!(folder.0.read_dir().unwrap().count(), 3);
}

#[test]
fn a_prediction_uses_the_costs_that_are_given() {
    let folder = Folder::with("predict", &[("run", PAIRS), ("idle", &PAIRS.replace("100 0", "0 0"))]);
    let costs = "--event-cost=10 --message-cost=0 --sync-cost=50 --undo-cost=0 --strategy=lookahead";
    assert_has(
        &folder.run(&format!("predict run {costs}")),
        &["not a measurement", "\n100000 ", "at most 3.2"],
    );
    let report: Value = folder.run(&format!("predict run {costs} --processors=2,4 --json")).parse().unwrap();
    // Half of 4,000 ns of work, and 40 windows.
    assert_eq!(report["predictions"][0]["conservative_speedup"], 1.0);
    assert_eq!(report["predictions"][1]["optimistic_speedup"], 3.2);
    assert_eq!(report["costs"]["sync"], json!({ "nanoseconds": 50.0, "measured": false }));
    folder.assert_fails("predict idle", &["no events"]);
}

#[test]
fn other_costs_are_measured() {
    let report: Value = Folder::with("measure", &[("run", PAIRS)]).run("predict run --json").parse().unwrap();
    for name in ["event", "message", "sync", "undo"] {
        assert_eq!(report["costs"][name]["measured"], true);
    }
    // Above the floor that stands in for a difference lost in noise.
    for name in ["event", "sync"] {
        assert!(report["costs"][name]["nanoseconds"].as_f64().unwrap() > 1.0, "{report}");
    }
}

/// Talks mostly to every fourth process, and at a longer delay to its neighbour.
#[derive(Debug, Default)]
struct Talker {
    heard: u64,
}

#[reversible]
impl Process for Talker {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        ctx.send(ctx.id(), 1.0, ());
    }

    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        self.heard += 1;
        let (step, least) =
            if ctx.rng().uniform() < 0.05 { (1, 1.0) } else { (4 * ctx.rng().integer(1, 9), 0.01) };
        let delay = least + ctx.rng().uniform();
        ctx.send((ctx.id() + step) % ctx.processes(), delay, ());
    }
}

#[test]
fn a_real_run_is_profiled_placed_and_run_again() {
    let folder = Folder::with("whole", &[]);
    let model = || Simulation::new(200, |_| Talker::default()).end(30.0).sequential_fallback(false);
    let profiled = model().profile(folder.0.join("run")).run().unwrap();
    // A cost of events beside which the noise in their handlers' times is nothing.
    let place = |strategy: &str| {
        let flags =
            format!("--parts 4 --strategy {strategy} --event-cost 1e6 --sync-cost 1e8 -o parts --json");
        let report: Value = folder.run(&format!("partition run {flags}")).parse().unwrap();
        (report, Placement::from_file(folder.0.join("parts")).unwrap())
    };
    let cut_by = |placement| {
        let outcome =
            model().placement(placement).threads(4).mode(Mode::Conservative).lookahead(0.01).run().unwrap();
        assert_eq!(outcome.digest(), profiled.digest());
        outcome.statistics.remote_events
    };

    for strategy in ["random", "static", "object-only", "activity", "object-activity", "lookahead"] {
        let (report, placement) = place(strategy);
        let outcome = model().placement(placement.clone()).mode(Mode::Optimistic).run().unwrap();
        assert_eq!((outcome.digest(), outcome.threads), (profiled.digest(), 4), "{strategy}");
        // The profile lacks the last event of each chain, which the end cut off.
        let (promised, found) = (report["placement"]["cut_events"].as_u64().unwrap(), cut_by(placement));
        assert!((promised..=promised + 200).contains(&found), "{strategy}: {promised} and {found}");
    }
    assert!(3 * cut_by(place("object-activity").1) < cut_by(Placement::linear()));
    assert_eq!(cut_by(place("linear").1), cut_by(Placement::linear()));
    assert_eq!(cut_by(place("region-deal").1), cut_by(Placement::region_deal(16)));

    // The run enforces a lookahead, so this one is real, and a hundred times the default placement's.
    let outcome = model().placement(place("lookahead").1).mode(Mode::Quanta).lookahead(1.0).run().unwrap();
    assert_eq!(outcome.digest(), profiled.digest());
}
