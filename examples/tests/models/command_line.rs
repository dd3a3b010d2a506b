use serde_json::Value;
use std::io::Read;
use std::process::{Command, Output, Stdio};

pub const PHOLD: &str = env!("CARGO_BIN_EXE_phold");
pub const AIRPORT: &str = env!("CARGO_BIN_EXE_airport");

pub fn run(program: &str, args: &str) -> Output {
    Command::new(program).current_dir(env!("CARGO_TARGET_TMPDIR")).args(args.split(' ')).output().unwrap()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
pub fn assert_fails(program: &str, args: &str, code: i32, message: &str) {
    let output = run(program, args);
    assert!(output.status.code() == Some(code) && stderr(&output).contains(message), "{args}: {output:?}");
}

pub fn json(args: &str) -> Value {
    summary_of(PHOLD, args)
}

pub fn summary_of(program: &str, args: &str) -> Value {
    let output = run(program, &format!("{args} --json"));
    assert!(output.status.success(), "{}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn modes_go_by_the_numbers_of_ross_or_by_name() {
    let sequential = json("--lps=8 --end=100");
    for (synch, mode) in [
        ("1", "sequential"),
        ("2", "conservative"),
        ("3", "optimistic"),
        ("4", "debug"),
        ("5", "optimistic"),
        ("6", "check"),
        ("quanta", "quanta"),
        ("null-message", "null-message"),
    ] {
        let tuning = "--batch=3 --gvt-interval=2 --nkp=2 --max-opt-lookahead=2.5 --placement=round-robin";
        let summary = json(&format!("--lps=8 --end=100 --synch={synch} --threads=2 {tuning}"));
        assert_eq!((&summary["mode"], &summary["digest"]), (&mode.into(), &sequential["digest"]));
        let count = |key: &str| summary[key].as_u64().unwrap();
        assert_eq!(
            (count("committed_events"), count("processed_events") - count("rolled_back_events")),
            (792, 792)
        );
        assert!(summary["run_seconds"].as_f64().unwrap() > 0.0);
    }
    assert_ne!(json("--lps=8 --end=100 --seed=1")["digest"], sequential["digest"]);
    assert_eq!(json("--nlp=5 --threads=3 --end=1")["processes"], 15);
    assert_eq!(json("--lps=4 --end=10 --stagger")["committed_events"], 9 + 8 + 7 + 6);
}

#[test]
fn flags_with_no_meaning_here_get_a_notice() {
    let output = run(PHOLD, "--end=10 --extramem=9 --memory=1 --mult=1.5 --clock-rate=1e9 --run=name");
    assert!(output.status.success());
    assert_eq!(stderr(&output).lines().filter(|line| line.contains("is ignored")).count(), 5);
}

#[test]
fn a_bad_flag_is_named() {
    let flags = "--synch=7 --threads=0 --end=-1 --end=nan --remote=2 --mean=0.5 --memory-limit=lots --args-file=absent";
    for flag in flags.split(' ') {
        let output = run(PHOLD, flag);
        assert_eq!(output.status.code(), Some(2), "{flag}");
        assert!(stderr(&output).contains(flag.split('=').next().unwrap()), "{}", stderr(&output));
    }
}

#[test]
fn a_failed_run_says_why_and_exits_with_1() {
    for (args, reason) in [
        ("--end=50 --synch=2 --threads=2 --cons-lookahead=2", "below the lookahead of 2"),
        ("--lps=4000000 --memory-limit=50M", "the memory limit is 50.0 MB"),
    ] {
        let output = run(PHOLD, args);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert!(stderr(&output).contains(reason), "{}", stderr(&output));
    }
}

#[test]
fn flags_come_from_a_file_however_it_was_saved() {
    let text = "# The model's size\r\n--lps 8 '--end=50'  # overridden\r\n\r\n--run=\"a b\"";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 4] =
        [text.into(), format!("\u{feff}{text}").into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    let path = format!("{}/flags.txt", env!("CARGO_TARGET_TMPDIR"));
    for bytes in files {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(json("--args-file flags.txt --end=100")["committed_events"], 792);
    }
    std::fs::write(&path, "--args-file=flags.txt").unwrap();
    assert!(stderr(&run(PHOLD, "--args-file=flags.txt")).contains("in a circle"));
}

#[test]
fn progress_and_output_stay_out_of_the_json() {
    let output = run(AIRPORT, "--airports=2 --end=100 --trace --json --report-interval=0.5 --batch=1");
    assert!(
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["results"]["landings"].as_u64() > Some(0)
    );
    assert!(stderr(&output).contains("4.00 airport 0: Landed"));
    assert_eq!(stderr(&output).lines().filter(|line| line.starts_with("GVT")).count(), 2);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = Command::new(AIRPORT);
    let mut child =
        command.args(["--trace", "--end=inf"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert_eq!(stderr(&child.wait_with_output().unwrap()), "");
}

/// Runs `airport` with no end, and signals the process that `victim` picks once output flows. Also returns
/// whether one message names a time, and the output is that of a sequential run up to then.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn interrupt(airport: &mut Command, signal: &str, victim: impl Fn(u32) -> u32) -> (Output, bool) {
    const MODEL: &str = "--airports=16 --trace";
    airport.args(MODEL.split(' ')).arg("--end=inf").stdout(Stdio::piped()).stderr(Stdio::piped());
    let heed = || {
        // SAFETY: the call is allowed after a fork. A shell starts a job in the background with SIGINT ignored.
        unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: the closure does nothing else.
    let mut child = unsafe { std::os::unix::process::CommandExt::pre_exec(airport, heed) }.spawn().unwrap();
    let mut text = vec![0; 20_000];
    child.stdout.as_mut().unwrap().read_exact(&mut text).unwrap();
    let kill = format!("kill -{signal} {}", victim(child.id()));
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    text.extend(&output.stdout);

    let message = stderr(&output);
    let [_, rest] = Vec::from_iter(message.split("error: interrupted at time "))[..] else {
        return (output, false);
    };
    let time: f64 = rest.split(';').next().unwrap().parse().unwrap();
    let [before, after] =
        [time, time + 20.0].map(|end| run(AIRPORT, &format!("{MODEL} --end={end} --json")).stderr);
    (output, text.starts_with(&before) && after.starts_with(&text))
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_at_a_gvt_and_keeps_the_output() {
    for (mode, signal) in [("--synch=1", "INT"), ("--synch=2", "TERM"), ("--synch=3", "USR1")] {
        let (output, is_whole) =
            interrupt(Command::new(AIRPORT).args([mode, "--threads=2"]), signal, |id| id);
        assert!(is_whole && output.status.code() == Some(130), "{mode}: {}", stderr(&output));
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_mpi_a_start_on_several_ranks_is_refused() {
    let start = |environment: &str| {
        let variables = environment.split(' ').map(|pair| pair.split_once('=').unwrap());
        Command::new(PHOLD).arg("--end=5").envs(variables).output().unwrap()
    };
    for (environment, count) in [
        ("PMI_RANK=0 PMI_SIZE=4", "4"),
        ("SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4", "4"),
        ("PMIX_RANK=1", "several"),
        ("PMI_ID=1", "several"),
        ("PALS_RANKID=1", "several"),
        ("JSM_NAMESPACE_RANK=1", "several"),
        ("REVERSE_LAUNCHER=mpi", "several"),
    ] {
        let output = start(environment);
        let named = environment.replace(' ', " and ");
        for part in [&format!("{named}, this program was started on {count} ranks"), "REVERSE_LAUNCHER=none"]
        {
            assert!(stderr(&output).contains(part), "{}", stderr(&output));
        }
        assert!(output.status.code() == Some(1) && output.stdout.is_empty());
        assert!(start(&format!("{environment} REVERSE_LAUNCHER=none")).status.success());
    }
    let codes =
        ["PMI_RANK=0 PMI_SIZE=1", "PMIX_RANK=0", "REVERSE_LAUNCHER=no"].map(|it| start(it).status.code());
    assert_eq!(codes, [Some(0), Some(0), Some(1)]);
}
