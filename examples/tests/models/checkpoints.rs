//! `--checkpoint`, `--resume` and `--wall-time`, with programs that are really signalled and killed.

use crate::command_line::{AIRPORT, PHOLD, assert_fails, json, run, stderr, summary_of};
use crate::study::{PCS, PLASMA, RADIO, TORUS};
use reverse_runtime::Clcg4;
use serde_json::Value;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::Duration;

const MODEL: &str = "--airports=300 --trace";

fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

fn summary(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", stderr(output)))
}

fn signal(name: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

fn wait_for(child: &mut Child, mut condition: impl FnMut() -> bool) {
    while !condition() {
        assert_eq!(child.try_wait().unwrap(), None, "the program has ended");
        sleep(Duration::from_millis(2));
    }
}

/// A time beyond all that some output has reached.
fn later_than(output: &Path) -> f64 {
    let text = fs::read_to_string(output).unwrap();
    text.lines().nth_back(1).unwrap().split(' ').next().unwrap().parse::<f64>().unwrap().ceil() + 30.0
}

/// A command, and the way from the process that it starts to the one to be killed.
pub type Shape = (Command, fn(u32) -> u32);

/// Kills `airport` at random moments, and each time starts it again in the next shape.
/// At last one thread ends the run, as if nothing had happened.
pub fn survives_kills(name: &str, shapes: Vec<Shape>) {
    let (folder, mut rng) = (folder(name), Clcg4::stream(u64::from(std::process::id())));
    let [file, output] = ["run", "output"].map(|name| folder.join(name));
    let flags = format!("{MODEL} --checkpoint={name}/run --resume={name}/run --output-file={name}/output");
    for (mut command, victim) in shapes {
        let before = fs::read(&file).ok();
        command.current_dir(env!("CARGO_TARGET_TMPDIR")).args(flags.split(' ')).stderr(Stdio::null());
        // So often that many kills fall into the writing of a checkpoint.
        let mut child = command.args(["--end=inf", "--checkpoint-interval=10ms"]).spawn().unwrap();
        wait_for(&mut child, || {
            fs::read(&file).ok() != before && output.metadata().is_ok_and(|found| found.len() > 1000)
        });
        sleep(Duration::from_millis(rng.integer(0, 150)));
        signal("KILL", victim(child.id()));
        assert!(!child.wait().unwrap().success());
    }
    let end = later_than(&output);
    let resumed = summary(&run(AIRPORT, &format!("{flags} --end={end} --json")));
    let unbroken = run(AIRPORT, &format!("{MODEL} --end={end} --json"));
    for key in ["digest", "committed_events", "results"] {
        assert_eq!(resumed[key], summary(&unbroken)[key]);
    }
    assert!(resumed["resumed_events"].as_u64() > Some(0) && fs::read(&output).unwrap() == unbroken.stderr);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2, "no draft is left");
}

pub fn on_threads(flags: &str) -> Shape {
    let mut command = Command::new(AIRPORT);
    command.args(flags.split(' '));
    (command, |id| id)
}

#[test]
fn a_run_that_is_killed_at_random_goes_on_in_any_shape() {
    let shapes = [
        "--threads=2",
        "--synch=1",
        "--synch=2 --threads=3",
        "--threads=5 --placement=round-robin",
        "--synch=null-message --threads=2 --nkp=2",
    ];
    survives_kills("killed-threads", shapes.into_iter().cycle().take(10).map(on_threads).collect());
}

#[test]
fn signals_save_the_run_and_standard_output_goes_on_without_a_double() {
    let folder = folder("signalled");
    let [file, output] = ["run", "output"].map(|name| folder.join(name));
    let length = || output.metadata().unwrap().len();
    let start = |flags: &str| {
        let (mut command, _) = on_threads(&format!("{MODEL} --checkpoint=run --resume=run {flags}"));
        let appending = File::options().create(true).append(true).open(&output).unwrap();
        command.current_dir(&folder).stdout(appending).stderr(Stdio::piped()).spawn().unwrap()
    };

    let mut child = start("--end=inf --threads=2");
    wait_for(&mut child, || length() > 1000);
    signal("USR2", child.id());
    wait_for(&mut child, || file.exists());
    let saved = length();
    wait_for(&mut child, || length() > saved + 20_000);
    child.kill().and_then(|()| child.wait()).unwrap();

    let (mut child, killed) = (start("--end=inf --synch=2 --threads=2"), length());
    wait_for(&mut child, || length() > killed + 1000);
    signal("TERM", child.id());
    let interrupted = child.wait_with_output().unwrap();
    assert_eq!(interrupted.status.code(), Some(130));
    assert!(
        stderr(&interrupted).contains("cut short by an interrupt")
            && stderr(&interrupted).contains("landings")
    );

    let end = later_than(&output);
    assert!(start(&format!("--end={end}")).wait().unwrap().success());
    let (text, unbroken) =
        (fs::read(&output).unwrap(), run(AIRPORT, &format!("{MODEL} --end={end} --json")).stderr);
    assert!(text.strip_prefix(&*unbroken).is_some_and(|rest| rest.starts_with(b"mode ")));
}

#[test]
fn every_model_resumes_with_its_digest_and_results() {
    folder("resumed");
    for (program, args) in [
        (PHOLD, "--lps=50 --end=50"),
        (PHOLD, "--lps=50 --end=50 --topology=hierarchical"),
        (env!("CARGO_BIN_EXE_switch"), "--switches=20 --end=100"),
        (PCS, "--cells=16 --end=5000"),
        (TORUS, "--shape=3x3 --end=20000"),
        (RADIO, "--size=12 --block=6 --end=60"),
        (PLASMA, "--cells=128 --ions=8 --end=2"),
    ] {
        let with = |flags: &str| summary(&run(program, &format!("{args} --json {flags}")));
        let cut = with("--checkpoint=resumed/run --wall-time=0");
        assert_eq!(cut["ending"], "wall-time", "{program}");
        // The first goes on from the start, and the second from the end of the first.
        let resumed = with("--resume=resumed/run --checkpoint=resumed/run --threads=2");
        let (again, unbroken) = (with("--resume=resumed/run"), with("--synch=1"));
        assert_eq!(again["resumed_events"], unbroken["committed_events"], "{program}");
        for key in ["digest", "committed_events", "results", "ending", "time"] {
            assert_eq!([&resumed[key], &again[key]], [&unbroken[key]; 2], "{program}");
        }
    }
}

#[test]
fn a_sweep_that_is_cut_short_writes_no_results_until_it_is_resumed() {
    let folder = folder("swept");
    let flags = "--cells=16 --end=5000 --sweep=200 --json --checkpoint=./swept/run --resume=swept/run";
    let with = |more: &str| run(PCS, &format!("{flags} {more}"));
    let cut = with("--output=swept/first.csv --wall-time=0");
    assert!(cut.status.success() && !folder.join("first.csv").exists(), "{}", stderr(&cut));
    assert!(stderr(&with("--output=swept/first.csv")).contains("there is no swept/run.2 yet"));
    assert_eq!(stderr(&with("--output=swept/second.csv")), "");
    assert_eq!(fs::read(folder.join("first.csv")).unwrap(), fs::read(folder.join("second.csv")).unwrap());
}

#[test]
fn a_later_end_is_taken_and_other_parameters_are_not() {
    folder("later");
    json("--lps=9 --mean=2 --end=20 --checkpoint=later/run");
    let resumed = json("--lps=9 --mean=2 --end=70 --resume=later/run");
    assert_eq!(resumed["digest"], json("--lps=9 --mean=2 --end=70")["digest"]);
    assert_eq!((&resumed["ending"], &resumed["time"]), (&"end-time".into(), &70.0.into()));
    for (args, code, message) in [
        (
            "--lps=9 --mean=3 --resume=later/run",
            1,
            "other parameters, or their type has changed; its flags were `--lps=9",
        ),
        ("--resume=later/absent", 1, "cannot resume from later/absent"),
        ("--end=inf --checkpoint=later/absent/run", 1, "cannot write the checkpoint later/absent/run"),
        ("--checkpoint-interval=5s", 2, "--checkpoint"),
        ("--wall-time=soon", 2, "expected a duration"),
    ] {
        assert_fails(PHOLD, args, code, message);
    }
}

#[test]
fn every_model_goes_on_to_a_later_end() {
    let scene = "frequency_mhz = 300\ngrid = { size = [6, 3, 3], cell_size = 0.1 }\n\
                 transmitters = [{ position = [0, 0, 0] }]\nreceivers = [{ name = 'a', position = [0.5, 0, 0] }]";
    fs::write(folder("further").join("room.toml"), scene).unwrap();
    // The default warm-up stays that of the first start.
    for (program, args, [first, second, last], effective) in [
        (PHOLD, "--lps=8 --stagger", [10, 20, 30], "--synch=1"),
        (env!("CARGO_BIN_EXE_switch"), "--switches=8", [50, 150, 300], "--synch=1"),
        (PCS, "--cells=4 --sweep=100 --output=further/pcs.csv", [2000, 3000, 9000], "--warm-up=200"),
        (TORUS, "--shape=3x3", [5000, 9000, 20_000], "--warm-up=500"),
        (RADIO, "--size=8", [30, 100, 400], "--synch=1"),
        (RADIO, "--scene=further/room.toml", [20, 50, 60], "--synch=1"),
        (PLASMA, "--cells=32 --ions=8 --angle=60", [1, 7, 10], "--synch=1"),
    ] {
        let table = || fs::read(Path::new(env!("CARGO_TARGET_TMPDIR")).join("further/pcs.csv")).ok();
        summary_of(program, &format!("{args} --end={first} --checkpoint=further/run"));
        summary_of(program, &format!("{args} --end={second} --resume=further/run --checkpoint=further/run"));
        let (resumed, resumed_table) =
            (summary_of(program, &format!("{args} --end={last} --resume=further/run")), table());
        let unbroken = summary_of(program, &format!("{args} --end={last} {effective}"));
        for key in ["digest", "committed_events", "results", "warnings"] {
            assert_eq!(resumed[key], unbroken[key], "{args}");
        }
        assert!(resumed["resumed_events"].as_u64() > Some(0) && resumed_table == table(), "{args}");
        assert!(!resumed["results"].to_string().contains("null"), "{resumed}");
    }
}

#[test]
fn a_warm_up_that_comes_too_late_is_not_ignored_in_silence() {
    folder("warmed");
    summary_of(PCS, "--cells=4 --end=2000 --checkpoint=warmed/run");
    let resumed = summary_of(PCS, "--cells=4 --end=3000 --warm-up=900 --resume=warmed/run");
    assert_eq!(resumed["warnings"][0], "--warm-up=900 is ignored: the checkpoint's run has 200");
}

#[test]
fn a_full_disk_costs_neither_the_run_nor_the_last_checkpoint() {
    let file = folder("full").join("run");
    json("--lps=2000 --end=2 --checkpoint=full/run");
    let good = fs::read(&file).unwrap();
    // A limit on the size of files stands in for the disk.
    let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" --lps=2000 --end=9 --json --checkpoint="$1" --checkpoint-interval=0"#;
    let output = Command::new("sh").args(["-c", script, PHOLD]).arg(&file).output().unwrap();
    assert_eq!((output.status.code(), &summary(&output)["time"]), (Some(1), &9.0.into()));
    assert!(
        stderr(&output).contains("warning: cannot write the checkpoint") && fs::read(&file).unwrap() == good
    );
}
