//! `Run::save` and `Simulation::resume`. The random models hold them against the reference.

use crate::scratch::{directory, own_file};
use crate::script::peak_memory_of;
use reverse_runtime::{
    Context, ErrorKind, Mode, Placement, Process, Shared, Simulation, Timer, undo_by_copy,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt::Debug;
use std::fs;
use std::path::Path;

/// Walks round a ring by a shared table, and carries `T` along unused.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Walker<T> {
    strides: Shared<Vec<u32>>,
    visits: HashMap<usize, u32>,
    timeout: Timer,
    load: T,
}

trait Load: Clone + Debug + Send + Sync + Serialize + DeserializeOwned + 'static {}
impl<T: Clone + Debug + Send + Sync + Serialize + DeserializeOwned + 'static> Load for T {}

impl<T: Load> Process for Walker<T> {
    type Event = bool;

    fn start(&mut self, ctx: &mut Context<bool>) {
        ctx.send(ctx.id(), 0.5, true);
    }

    fn handle(&mut self, &is_step: &bool, ctx: &mut Context<bool>) {
        *self.visits.entry(ctx.sender()).or_default() += 1;
        ctx.output(format!("{} {} {is_step}", ctx.now(), ctx.id()));
        if is_step {
            let stride = self.strides[ctx.rng().integer(0, self.strides.len() - 1)] as usize;
            let delay = 1.0 + ctx.rng().uniform() * *ctx.global::<f64>();
            ctx.send((ctx.id() + stride) % ctx.processes(), delay, true);
            self.timeout = ctx.reschedule(self.timeout, 2.0, false);
        }
    }

    undo_by_copy!();
}

fn walkers<T: Load>(processes: usize, table: u32, load: T) -> Simulation<'static, Walker<T>> {
    let strides = Shared::new(Vec::from_iter(0..table));
    let walker = move |_| Walker {
        strides: strides.clone(),
        visits: HashMap::new(),
        timeout: Timer::default(),
        load: load.clone(),
    };
    Simulation::new(processes, walker).lookahead(1.0).global(3.0).output(std::io::sink()).distributable()
}

/// Saves a run that has reached its end at time 10.
fn save<T: Load>(simulation: Simulation<'_, Walker<T>>, path: &Path) {
    let mut run = simulation.end(10.0).start().unwrap();
    run.until(f64::INFINITY).unwrap();
    run.save(path).unwrap();
}

fn refusal<T: Load>(simulation: Simulation<'_, Walker<T>>, path: &Path) -> String {
    let error = simulation.resume(path).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::Checkpoint(text) if text.contains(path.to_str().unwrap())),
        "{error}"
    );
    error.to_string()
}

pub fn a_checkpoint_moves_between_one_rank_and_several(_: usize) {
    // The table takes two messages between ranks.
    let model = || walkers(40, 150_000, ()).placement(Placement::round_robin());
    let (own, expected) = (own_file("moved"), model().end(30.0).alone().run().unwrap());
    let common = walkers(1, 1, ()).start().unwrap().gather(|_| own_file("common")).unwrap().remove(0);
    save(model().mode(Mode::NullMessage).threads(2), &common);
    let size = fs::metadata(&common).unwrap().len();
    assert!((400_000..500_000).contains(&size), "{size} bytes hold the table once");

    let mut alone = model().alone().resume(&common).unwrap();
    assert!(std::ptr::eq(&*alone.state(0).strides, &*alone.state(39).strides));
    alone.until(20.0).unwrap();
    alone.save(&own).unwrap();
    let first = walkers(1, 1, ()).start().unwrap().gather(|_| own.clone()).unwrap().remove(0);
    let outcome = model().end(30.0).threads(3).resume(first).unwrap().finish().unwrap();
    assert_eq!(
        (outcome.digest(), outcome.statistics.committed_events),
        (expected.digest(), expected.statistics.committed_events)
    );
    fs::remove_file(own).unwrap();
    let _ = fs::remove_file(common);
}

#[test]
fn a_run_goes_on_to_a_later_end_with_its_table_saved_once() {
    a_checkpoint_moves_between_one_rank_and_several(1);
}

#[test]
fn a_file_of_version_1_still_opens() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engine/version-1.checkpoint");
    let model = || walkers(3, 5, 'x').fair_ties().end(30.0);
    assert_eq!(model().resume(path).unwrap().finish().unwrap().digest(), model().run().unwrap().digest());
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let path = directory("damage").join("run");
    save(walkers(2, 3, ()), &path);
    let whole = fs::read(&path).unwrap();
    let problem = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        refusal(walkers(2, 3, ()), &path)
    };
    for place in 1..whole.len() {
        assert!(problem(&whole[..place]).ends_with("it is cut off"), "{place}");
        let mut changed = whole.clone();
        changed[place] ^= 4;
        assert!(problem(&changed).contains("damaged") || !(21..whole.len() - 16).contains(&place), "{place}");
    }
    assert!(problem(b"").ends_with("it is empty"));
    assert!(problem(b"reverse-profile 1\n").ends_with("it is not a checkpoint"));
    assert!(problem(b"reverse-checkpoint 2\n").contains("it has version 2"));
}

#[test]
fn another_model_is_refused_with_the_difference() {
    let path = directory("other-model").join("run");
    save(walkers(4, 3, ()), &path);
    for (simulation, difference) in [
        (walkers(5, 3, ()), "with 4 processes, but this one has 5"),
        (walkers(4, 3, ()).seed(2), "the seed 0, but this one has the seed 2"),
        (walkers(4, 3, ()).streams(2), "1 random streams"),
        (walkers(4, 3, ()).integer_time(), "float time, but"),
        (walkers(4, 3, ()).fair_ties(), "no fair ties, but"),
        (walkers(4, 3, ()).global(1_u8), "has the global data [f64, u8]"),
        (walkers(4, 3, ()).end(9.0), "it is at time 10, beyond the end time 9"),
    ] {
        let error = refusal(simulation, &path);
        assert!(error.contains(difference), "{error}");
    }
    assert!(refusal(walkers(4, 3, 0_u8), &path).contains("Walker<()>`, but this one has the model"));
}

/// Declares types that all have one name, as the versions of one type have in several builds.
macro_rules! version {
    ($($fields:tt)+) => {{
        #[derive(Clone, Debug, Default, Serialize, Deserialize)]
        struct Stock { $($fields)+ }
        walkers(2, 3, Stock::default())
    }};
}

#[test]
fn a_changed_type_is_refused_even_if_its_bytes_would_read() {
    let path = directory("changed-type").join("run");
    save(version!(sold: u32, kept: u32), &path);
    assert_eq!(version!(sold: u32, kept: u32).resume(&path).unwrap().now(), 10.0);
    for error in [
        refusal(version!(kept: u32, sold: u32), &path),
        refusal(version!(sold: u32, lost: u32), &path),
        refusal(version!(sold: u32, kept: i32), &path),
        refusal(version!(sold: u32), &path),
        refusal(version!(sold: u32, kept: u32, lost: u32), &path),
    ] {
        assert!(error.contains("the state of process 0") && error.ends_with("has changed"), "{error}");
    }
}

#[test]
fn a_save_that_fails_keeps_the_last_file_and_the_run() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Unreadable {
        Number(u8),
    }
    let folder = directory("failed-save");
    let path = folder.join("run");
    let mut run = walkers(3, 3, None).end(10.0).start().unwrap();
    run.save(&path).unwrap();
    let good = fs::read(&path).unwrap();

    run.state_mut(2).load = Some(Unreadable::Number(1));
    let error = run.save(&path).unwrap_err().to_string();
    assert!(
        error.contains("the state of process 2 cannot be saved") && error.contains("`untagged`"),
        "{error}"
    );
    run.state_mut(2).load = None;
    assert!(run.save(folder.join("absent/run")).is_err());
    #[cfg(target_os = "linux")]
    assert!(run.save("/dev/full").unwrap_err().to_string().contains("No space left"));

    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(folder).unwrap().count()), (good, 1));
    assert_eq!(run.finish().unwrap().digest(), walkers(3, 3, None::<u8>).end(10.0).run().unwrap().digest());
}

#[test]
fn a_state_that_would_come_back_as_another_is_not_saved() {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    enum Account {
        Open(#[serde(skip)] u8),
        #[serde(skip)]
        #[expect(dead_code)]
        Local,
        Credit,
        Debit,
    }
    let path = directory("unfaithful").join("run");
    for (size, account) in
        [0, 100_000].into_iter().flat_map(|size| [(size, Account::Open(1)), (size, Account::Credit)])
    {
        let mut run = walkers(3, 3, ("x".repeat(size), Account::Open(0))).start().unwrap();
        run.save(&path).unwrap();
        run.state_mut(2).load.1 = account;
        let error = run.save(&path).unwrap_err().to_string();
        assert!(error.contains("process 2 cannot be saved") && error.contains("`skip`"), "{error}");
    }
}

#[test]
fn saving_takes_little_memory_however_large_a_state() {
    let path = directory("large-state").join("run");
    let model = || walkers(2, 3, "x".repeat(10 << 20));
    let mut run = model().start().unwrap();
    let ((), peak) = peak_memory_of(|| run.save(&path).unwrap());
    assert!(peak < 1 << 20, "{peak}");
    assert!(model().resume(&path).unwrap().state(1).load == run.state(1).load);
}

#[test]
fn a_file_of_output_is_cut_back_to_the_checkpoint_and_no_other_file_is() {
    let folder = directory("output-file");
    let [path, output, other] = ["run", "output", "other"].map(|name| folder.join(name));
    let model = |file: &Path| walkers(4, 3, ()).end(30.0).output_file(file);
    let mut run = model(&output).start().unwrap();
    run.until(10.0).unwrap();
    run.save(&path).unwrap();
    run.finish().unwrap();
    let whole = fs::read_to_string(&output).unwrap();
    model(&output).threads(2).resume(&path).unwrap().finish().unwrap();
    assert_eq!(fs::read_to_string(&output).unwrap(), whole);

    model(&other).resume(&path).unwrap().finish().unwrap();
    let rest = fs::read_to_string(&other).unwrap();
    assert!(whole.ends_with(&rest) && (1..whole.len()).contains(&rest.len()));
    assert!(model(&other).resume(&path).unwrap_err().to_string().contains("does not hold the output"));
    assert_eq!(fs::read_to_string(&other).unwrap(), rest);
}

#[test]
fn a_file_of_output_that_the_checkpoint_does_not_know_is_left_alone() {
    let folder = directory("unknown-output");
    let [path, output] = ["run", "output"].map(|name| folder.join(name));
    save(walkers(4, 3, ()), &path);
    fs::write(&output, "what came through a pipe").unwrap();
    let error = walkers(4, 3, ()).output_file(&output).resume(&path).unwrap_err().to_string();
    assert!(error.contains("does not hold the output"), "{error}");
    assert_eq!(fs::read_to_string(&output).unwrap(), "what came through a pipe");
}

#[test]
fn no_other_file_of_the_run_takes_the_place_of_its_checkpoint() {
    let folder = directory("one-name");
    let [path, alias] = ["run", "./run"].map(|name| folder.join(name));
    save(walkers(4, 3, ()), &path);
    let good = fs::read(&path).unwrap();
    let model = || walkers(4, 3, ()).end(20.0);
    for simulation in [model().stats(&alias), model().profile(&alias), model().output_file(&alias)] {
        let error = simulation.resume(&path).and_then(|run| run.finish()).unwrap_err().to_string();
        assert!(error.contains("and the checkpoint") && fs::read(&path).unwrap() == good, "{error}");
    }
}
