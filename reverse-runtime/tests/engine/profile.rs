//! `Simulation::profile`.

use crate::scratch::{consume, directory, own_file};
use crate::script::{MODES, Scripted, script, with_stragglers};
use reverse_runtime::testing::disturb;
use reverse_runtime::{ErrorKind, Mode, Outcome, Placement, Process, Simulation};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::time::{Duration, Instant};

/// Runs a model. Returns its profile, which is empty on other ranks than 0.
fn profile<P: Process>(simulation: Simulation<'_, P>) -> (Outcome<P>, String) {
    let path = own_file("profile");
    let outcome = simulation.profile(&path).run().unwrap();
    assert_eq!(path.exists(), outcome.rank == 0);
    let text = if outcome.rank == 0 { consume(&path) } else { String::new() };
    (outcome, text)
}

/// Splits off the nanoseconds: those of the critical path, and then those of each process.
fn without_nanos(profile: &str) -> (String, Vec<u64>) {
    let (mut rest, mut nanos) = (String::new(), Vec::new());
    for line in profile.lines() {
        let is_load = line.starts_with(char::is_numeric) && line.split(' ').count() == 2;
        match line.rsplit_once(' ').filter(|_| is_load || line.starts_with("critical-path")) {
            Some((start, last)) => {
                nanos.push(last.parse().unwrap());
                writeln!(rest, "{start}").unwrap();
            }
            None => writeln!(rest, "{line}").unwrap(),
        }
    }
    (rest, nanos)
}

#[test]
fn a_small_model_has_the_profile_that_is_known_by_hand() {
    let model = || {
        script(4, |(): &mut (), event: Option<&char>, ctx| match (ctx.id(), event) {
            (0, None) => ctx.send(1, 0.125, 'a'),
            (2, None) => [0.5, 0.75, 1.0].into_iter().for_each(|delay| ctx.send(2, delay, 'z')),
            (1, Some('a')) => [(2, 1.1, 'b'), (0, 3.0, 'z'), (2, 0.6, 'z')]
                .into_iter()
                .for_each(|(target, delay, event)| ctx.send(target, delay, event)),
            // The last event of process 2, and so the end of a chain of five.
            (2, Some('b')) => ctx.send(0, 0.7, 'c'),
            (0, Some('c')) => ctx.send(3, 100.0, 'z'),
            _ => {}
        })
    };
    let expected = |time: &str, last_load: u8, channels: &str| {
        let count = 4 + last_load;
        format!(
            "reverse-profile 1\nprocesses 4\nchannels {count}\ntime {time}\ncritical-path 7\n2\n1\n5\n{last_load}\n\
             0 1 1 inf\n{channels}1 0 1 3.0\n1 2 2 0.6\n2 0 1 0.7\nend\n"
        )
    };
    for mode in MODES {
        let model = || model().mode(mode).threads(2).lookahead(0.5);
        assert_eq!(without_nanos(&profile(model().end(10.0)).1).0, expected("10.0", 0, ""), "{mode}");
        let last = format!("{:?}", 0.125 + 1.1 + 0.7 + 100.0);
        assert_eq!(without_nanos(&profile(model()).1).0, expected(&last, 1, "0 3 1 100.0\n"), "{mode}");
    }
}

/// What a process can tell about itself, if each event carries its chain and its delay.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Witness {
    events: u64,
    chain: u64,
    senders: BTreeMap<usize, (u64, f64)>,
}

fn witnesses() -> Simulation<'static, Scripted<Witness, (u64, f64)>> {
    let model = script(12, |witness: &mut Witness, event: Option<&(u64, f64)>, ctx| {
        if let Some(&(chain, delay)) = event {
            witness.events += 1;
            witness.chain = witness.chain.max(chain) + 1;
            let channel = witness.senders.entry(ctx.sender()).or_insert((0, f64::INFINITY));
            *channel = (channel.0 + 1, channel.1.min(delay));
        }
        for _ in 0..if event.is_some() { [0, 1, 1, 1, 2][ctx.rng().integer(0, 4)] } else { 5 } {
            let target = if ctx.rng().uniform() < 0.3 { ctx.id() } else { ctx.rng().integer(0, 11) };
            let least = if target == ctx.id() { 0.0 } else { 0.1 };
            let delay = least + ctx.rng().integer(0, 1) as f64 * ctx.rng().exponential(2.0);
            ctx.send(target, delay, (witness.chain, event.map_or(f64::INFINITY, |_| delay)));
        }
    });
    model.end(40.0).lookahead(0.1).distributable()
}

fn testimony(witnesses: &[Witness]) -> String {
    let mut channels = BTreeMap::new();
    for (to, witness) in witnesses.iter().enumerate() {
        for (&from, (events, delay)) in witness.senders.iter().filter(|&(&from, _)| from != to) {
            channels.insert((from, to), format!("{from} {to} {events} {delay:?}\n"));
        }
    }
    let (count, path) = (channels.len(), witnesses.iter().map(|witness| witness.chain).max().unwrap());
    let loads = String::from_iter(witnesses.iter().map(|witness| format!("{}\n", witness.events)));
    let channels = String::from_iter(channels.into_values());
    format!(
        "reverse-profile 1\nprocesses 12\nchannels {count}\ntime 40.0\ncritical-path {path}\n{loads}{channels}end\n"
    )
}

pub fn every_mode_gives_the_profile_that_the_model_computes(ranks: usize) {
    let plain = witnesses().alone().run().unwrap();
    let expected = testimony(&plain.gather(|state| state.0.clone()).unwrap());
    assert!(plain.statistics.committed_events > 1000);
    let modes = MODES.into_iter().skip(if ranks > 1 { 3 } else { 0 });
    let mut runs = Vec::from_iter(modes.map(|mode| disturb(witnesses().mode(mode).threads(2), 1)));
    runs.push(with_stragglers(witnesses()));
    for seed in 0..if ranks > 1 { 0 } else { 6 } {
        runs.push(disturb(witnesses().threads(5).batch(8).placement(Placement::round_robin()), seed));
    }
    let (mut anti_messages, mut fallbacks) = (0, 0);
    for run in runs {
        let case = format!("{run:?}");
        let (outcome, text) = profile(run);
        assert_eq!(outcome.digest(), plain.digest(), "{case}");
        assert_eq!(without_nanos(&text).0, if outcome.rank == 0 { &expected } else { "" }, "{case}");
        anti_messages += if outcome.mode == Mode::Optimistic { outcome.statistics.anti_messages } else { 0 };
        fallbacks += outcome.statistics.sequential_stretches;
    }
    assert!(anti_messages > 0 && (fallbacks > 0 || ranks > 1));
}

#[test]
fn every_mode_gives_one_profile() {
    every_mode_gives_the_profile_that_the_model_computes(1);
}

#[test]
#[cfg(target_os = "linux")]
fn time_counts_only_while_a_handler_is_on_a_processor() {
    let model = || {
        script(3, |(): &mut (), event: Option<&()>, ctx| match (ctx.id(), event) {
            (id, None) => ctx.send(id, 1.0, ()),
            (0, _) => (0..2_000_000).for_each(|turn| _ = std::hint::black_box(turn)),
            (1, _) => std::thread::sleep(Duration::from_millis(100)),
            _ => {}
        })
    };
    for mode in [Mode::Sequential, Mode::Optimistic] {
        let began = Instant::now();
        let [path, works, sleeps, idles] = without_nanos(&profile(model().mode(mode).threads(1)).1).1[..]
        else {
            panic!("there are three processes")
        };
        assert!(works > sleeps && works > idles, "{works} {sleeps} {idles}");
        assert!(path == works && u128::from(works) < began.elapsed().as_nanos());
    }
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_run() {
    let folder = directory("unwritable");
    let model = || script(1, |(): &mut (), _: Option<&()>, _| panic!("the run has started"));
    for path in [folder.clone(), folder.join("missing/file"), folder.join("new/"), "".into()] {
        for (what, model) in [("profile", model().profile(&path)), ("statistics", model().stats(&path))] {
            let error = model.run().unwrap_err();
            assert!(matches!(error.kind(), ErrorKind::InvalidSetting(_)), "{error}");
            assert!(
                error.to_string().starts_with(&format!("cannot write the {what} to {}: ", path.display()))
            );
        }
    }
    let error = model().profile(folder.join("both")).stats(folder.join("./both")).run().unwrap_err();
    assert!(error.to_string().contains("both the profile and the statistics"), "{error}");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
}

#[test]
fn a_run_that_fails_or_cannot_start_leaves_old_files_alone() {
    let folder = directory("old-files");
    let paths = [folder.join("profile"), folder.join("stats")];
    paths.iter().for_each(|path| fs::write(path, "old").unwrap());
    let model = || script(2, |(): &mut (), _: Option<&()>, ctx| ctx.send(0, 3.0 - 2.0 * ctx.now(), ()));
    assert!(model().profile(&paths[0]).run().is_err());
    assert!(model().profile(&paths[0]).stats(&paths[1]).batch(0).run().is_err());
    assert_eq!(paths.map(|path| consume(&path)), ["old"; 2]);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
}
