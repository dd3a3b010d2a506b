//! The programs under `mpirun`.

#[path = "../../../reverse-runtime/tests/engine/ranks/mpirun.rs"]
mod mpirun;

use crate::command_line::{AIRPORT, PHOLD, interrupt, run, stderr};
use crate::phold::REFERENCES;
use mpirun::{TRANSPORTS, mpirun};
use serde_json::Value;
use std::process::{Command, Output};

pub fn launch(ranks: usize, transport: &str, program: &str, args: &str) -> Command {
    let mut command = mpirun(ranks, transport);
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).arg(program).args(args.split(' '));
    command
}

/// The summary, which must be all that was printed.
fn summary(output: &Output) -> Value {
    assert!(output.status.success(), "{}", stderr(output));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The one message of a job that has failed, and not by running out of time.
fn only_error(output: &Output) -> String {
    let text = stderr(output);
    let errors = Vec::from_iter(text.lines().filter(|line| line.starts_with("error: ")));
    assert!(errors.len() == 1 && matches!(output.status.code(), Some(1..=3)), "{}: {text}", output.status);
    errors[0].to_owned()
}

#[test]
fn phold_commits_the_events_of_ross_on_1_to_4_ranks_of_1_to_3_threads() {
    let mut cases = REFERENCES.iter().cycle().map(|(lps, start, remote, lookahead, mean, end, events)| {
        let model = format!("--lps={lps} --start-events={start} --remote={remote} --lookahead={lookahead}");
        (format!("{model} --mean={mean} --end={end} --json"), *events)
    });
    for transport in TRANSPORTS {
        for ranks in 1..=4 {
            let mut cancelled = 0;
            for (threads, (args, events)) in (1..=3).zip(&mut cases) {
                let synch = if (ranks + threads) % 4 == 0 { 2 } else { 3 };
                let parallel = format!("{args} --synch={synch} --threads={threads}");
                let found = summary(&launch(ranks, transport, PHOLD, &parallel).output().unwrap());
                assert_eq!((&found["committed_events"], &found["ranks"]), (&events.into(), &ranks.into()));
                assert_eq!(found["digest"], summary(&run(PHOLD, &args))["digest"], "{parallel} on {ranks}");
                cancelled += found["rank_anti_messages"].as_u64().unwrap();
            }
            assert_eq!(cancelled > 0, ranks > 1);
            // So that each model meets each number of threads.
            cases.next();
        }
    }
}

#[test]
fn every_model_has_its_sequential_digest_results_and_files_on_2_ranks() {
    let files = "--output=ranks.csv --plot=ranks.svg";
    let models = [
        (PHOLD, "--lps=50 --end=50".to_owned()),
        (AIRPORT, "--airports=9 --end=200 --trace".to_owned()),
        (env!("CARGO_BIN_EXE_switch"), "--switches=20 --end=100".to_owned()),
        (env!("CARGO_BIN_EXE_pcs"), format!("--cells=16 --end=5000 --sweep=200 {files}")),
        (env!("CARGO_BIN_EXE_torus"), format!("--shape=3x3 --end=20000 --sweep=0.1 {files}")),
        (env!("CARGO_BIN_EXE_radio"), format!("--size=12 --block=6 --end=60 {files}")),
        (env!("CARGO_BIN_EXE_plasma"), format!("--cells=128 --ions=8 --end=2 {files}")),
    ];
    for (program, args) in models {
        let args = format!("{args} --json");
        let all_of = |output: Output| {
            let written = ["ranks.csv", "ranks.svg"].map(|name| {
                let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
                std::fs::read(&path).inspect(|_| std::fs::remove_file(&path).unwrap()).ok()
            });
            assert_eq!(written.iter().all(Option::is_some), args.contains(files));
            let summary = summary(&output);
            let same = ["digest", "committed_events", "processes", "results"].map(|key| summary[key].clone());
            ((same, stderr(&output), written), summary["rank_events"].as_u64().unwrap())
        };
        let (expected, _) = all_of(run(program, &args));
        let (found, travelled) = all_of(launch(2, TRANSPORTS[0], program, &args).output().unwrap());
        assert!(found == expected && travelled > 0, "{program}: {:?} against {:?}", found.0, expected.0);
    }
}

#[test]
fn a_job_that_cannot_start_says_why_once() {
    let copy = concat!(env!("CARGO_TARGET_TMPDIR"), "/another-phold");
    let append = Command::new("sh").args(["-c", r#"cp "$0" "$1" && echo >> "$1""#, PHOLD, copy]).status();
    assert!(append.unwrap().success());
    for (args, other, expected) in [
        ("--remote=2", None, "error: invalid value '2' for '--remote"),
        ("--synch=1", None, "error: the sequential mode runs on one rank, not on 2"),
        ("--end=9", Some([PHOLD, "--colour"]), "error: rank 2: unexpected argument '--colour'"),
        (
            "--work=1",
            Some([PHOLD, "--work=2"]),
            "different flags: `--work=1` on rank 0, but `--work=2` on rank 2",
        ),
        ("--end=9", Some([copy, "--end=9"]), "different builds of the program"),
    ] {
        let mut command = launch(2, TRANSPORTS[0], PHOLD, args);
        other.inspect(|other| _ = command.args([":", "-np", "1"]).args(other));
        let error = only_error(&command.output().unwrap());
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_launcher_that_gives_no_number_of_ranks_starts_one_run() {
    // Open MPI then leaves only the variables of PMIx, and MPICH needs its own.
    let hidden = ["-u", "OMPI_COMM_WORLD_RANK", "-u", "OMPI_COMM_WORLD_SIZE"];
    for environment in [&hidden[..], &["REVERSE_LAUNCHER=mpi"]] {
        let mut command = mpirun(2, TRANSPORTS[0]);
        command.arg("env").args(environment).args([PHOLD, "--nlp=3", "--end=5", "--json"]);
        let found = summary(&command.output().unwrap());
        assert_eq!((&found["ranks"], &found["processes"]), (&2.into(), &6.into()));
    }
}

/// Ranks of `airport`, each of which first leaves its process id in `<name>.<rank>`.
fn leaving_ids(name: &str, ranks: usize) -> Command {
    let script = format!(r#"echo $$ > {name}.${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}; exec "$0" "$@""#);
    let mut command = mpirun(ranks, TRANSPORTS[0]);
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).args(["sh", "-c", &script, AIRPORT]);
    command
}

fn id_of_rank(name: &str, rank: u32) -> u32 {
    let path = format!("{}/{name}.{rank}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::read_to_string(path).unwrap().trim().parse().unwrap()
}

#[test]
fn ctrl_c_on_one_rank_stops_all_at_a_gvt() {
    let (output, is_whole) =
        interrupt(&mut leaving_ids("interrupted", 2), "INT", |_| id_of_rank("interrupted", 1));
    assert!(is_whole && output.status.code() == Some(130), "{}: {}", output.status, stderr(&output));
}

#[test]
fn a_killed_rank_ends_the_job() {
    let (output, _) = interrupt(&mut leaving_ids("killed", 2), "KILL", |_| id_of_rank("killed", 1));
    assert!(!matches!(output.status.code(), Some(0 | 124)), "{}", output.status);
}

#[test]
fn a_job_that_is_killed_at_random_goes_on_with_other_ranks() {
    use crate::checkpoints::{Shape, on_threads, survives_kills};
    let on_ranks = |ranks, flags: &str| -> Shape {
        let mut command = leaving_ids("resumed-job", ranks);
        command.args(flags.split(' '));
        // Now the rank that writes, and now another.
        (command, |launcher| id_of_rank("resumed-job", launcher % 2))
    };
    let shapes = vec![
        on_ranks(2, "--threads=2"),
        on_ranks(3, "--synch=2"),
        on_threads("--threads=2"),
        on_ranks(4, "--placement=round-robin"),
        on_ranks(2, "--synch=null-message"),
    ];
    survives_kills("killed-ranks", shapes);
}
