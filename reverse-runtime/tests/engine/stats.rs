//! `Simulation::stats`.

use crate::scratch::{consume, own_file};
use crate::script::{MODES, Scripted, script, with_stragglers};
use reverse_runtime::testing::disturb;
use reverse_runtime::{Error, Mode, Outcome, Process, Simulation};
use serde_json::{Value, json};

struct Lines {
    header: Value,
    samples: Vec<Value>,
    ending: Value,
}

/// Runs a model. Only rank 0 has lines.
fn sampled<P: Process>(simulation: Simulation<'_, P>) -> (Result<Outcome<P>, Error>, Option<Lines>) {
    let path = own_file("stats");
    let result = simulation.stats(&path).run();
    let lines = path.exists().then(|| {
        let mut samples =
            Vec::from_iter(consume(&path).lines().map(|line| serde_json::from_str(line).unwrap()));
        Lines { header: samples.remove(0), ending: samples.pop().unwrap(), samples }
    });
    (result, lines)
}

#[derive(Clone, Debug, Default)]
enum Role {
    #[default]
    Victim,
    Laggard(#[expect(dead_code, reason = "it shows in the `Debug` form")] u8),
}

/// All processes tick, and only the last, which is slow, sends anything to another: to process 0.
fn one_laggard(fails_at: f64) -> Simulation<'static, Scripted<Role, ()>> {
    let model = script(8, move |role: &mut Role, _: Option<&()>, ctx| {
        assert!(ctx.now() < fails_at, "time is up");
        if ctx.sender() == ctx.id() {
            ctx.send(ctx.id(), 1.0, ());
        }
        if ctx.id() == 7 {
            *role = Role::Laggard(1);
            std::thread::sleep(std::time::Duration::from_micros(20));
            ctx.send(0, 0.5, ());
        }
    });
    model.end(300.0).lookahead(0.5).distributable()
}

pub fn samples_grow_to_the_statistics_of_the_run(ranks: usize) {
    let model = || one_laggard(f64::INFINITY);
    let modes = MODES.into_iter().skip(if ranks > 1 { 3 } else { 0 });
    let mut runs = Vec::from_iter(modes.map(|mode| model().mode(mode).threads(2)));
    runs.extend((0..if ranks > 1 { 1 } else { 5 }).map(|seed| disturb(model().threads(3).batch(4), seed)));
    let mut fallbacks = 0;
    for run in runs {
        let (outcome, lines) = sampled(run);
        let Outcome { statistics, mode, threads, rank, .. } = outcome.unwrap();
        assert_eq!(lines.is_some(), rank == 0);
        let Some(Lines { header, samples, ending }) = lines else { continue };
        assert_eq!((&header["format_version"], &header["workers"]), (&json!(1), &json!(ranks * threads)));
        assert_eq!((&header["mode"], &ending["outcome"]), (&json!(mode.to_string()), &json!("finished")));
        assert!(samples.len() >= 2, "{mode}");
        for key in ["/seconds", "/gvt", "/total/committed_events", "/workers/processed_events/0"] {
            assert!(samples.iter().map(|sample| sample.pointer(key).unwrap().as_f64().unwrap()).is_sorted());
        }

        let last = samples.last().unwrap();
        let sum =
            |key: &str| last["workers"][key].as_array().unwrap().iter().flat_map(Value::as_u64).sum::<u64>();
        assert_eq!(last["gvt"], 300.0);
        assert_eq!(last["total"]["committed_events"], statistics.committed_events);
        assert_eq!(last["total"]["processed_events"], statistics.processed_events);
        assert_eq!(
            (sum("rollbacks"), sum("anti_messages")),
            (statistics.rollbacks, statistics.anti_messages)
        );
        assert_eq!(sum("remote_events"), statistics.remote_events);
        assert_eq!(last["fallback_seconds"] != 0.0, statistics.sequential_stretches > 0);
        if mode == Mode::Optimistic {
            assert_eq!(sum("processed_events"), statistics.speculative_events);
        }
        fallbacks += statistics.sequential_stretches;
    }
    assert!(fallbacks > 0 || ranks > 1);
}

pub fn the_sender_of_stragglers_is_named_even_if_the_run_fails(_: usize) {
    for (fails_at, outcome) in [(f64::INFINITY, "finished"), (250.0, "failed")] {
        let (result, lines) = sampled(with_stragglers(one_laggard(fails_at)));
        let Some(Lines { samples, ending, .. }) = lines else { continue };
        assert_eq!(ending["outcome"], outcome);
        assert_eq!(ending["error"], json!(result.err().map(|error| error.to_string())));
        let last = samples.last().unwrap();
        let culprits = last["culprits"].as_array().unwrap();
        let laggard = culprits.iter().find(|culprit| culprit["process"] == 7).unwrap();
        assert_eq!((&laggard["kind"], &laggard["anti_messages"]), (&json!("Laggard"), &json!(0)));
        assert!(laggard["stragglers"].as_u64() > Some(0));
        // The victim cancels its own ticks, and nobody else has a part in it.
        assert!(culprits.iter().all(|culprit| culprit == laggard || culprit["process"] == 0));
    }
}

#[test]
fn samples_add_up() {
    samples_grow_to_the_statistics_of_the_run(1);
}

#[test]
fn rollbacks_are_charged_to_their_cause() {
    the_sender_of_stragglers_is_named_even_if_the_run_fails(1);
}

#[test]
fn a_run_without_an_end_time_ends_at_its_last_event() {
    let model =
        script(1, |(): &mut (), event: Option<&()>, ctx| event.map_or_else(|| ctx.send(0, 2.5, ()), drop));
    let Lines { header, samples, .. } = sampled(model).1.unwrap();
    assert_eq!((&header["end"], &samples.last().unwrap()["gvt"]), (&Value::Null, &json!(2.5)));
}
