//! PHOLD against ROSS and ROOT-Sim, each at the best of several settings.

use crate::Options;
use crate::measure::{OPTIMISTIC, Result, Runs, SEQUENTIAL, heading, median, phold, stdout_of};
use crate::workloads::Workload;
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const PATIENCE_SECONDS: u32 = 30;
const ATTEMPTS: u32 = 5;
pub const ROSS_SETTINGS: [&str; 4] = [
    "--batch=16 --gvt-interval=16 --nkp=16",
    "--batch=8 --gvt-interval=16 --nkp=128",
    "--batch=2 --gvt-interval=32 --nkp=128",
    "--batch=16 --gvt-interval=64 --nkp=128",
];
const ROOT_SIM_SETTINGS: [&str; 3] = ["--gvt-period=200", "--gvt-period=1000", "--gvt-period=10000"];

/// Gives millions of events per second, for a workload, a number of cores and a setting.
type Peer = fn(&Path, &Workload, usize, &str) -> Result<f64>;

/// Runs a peer, and returns its output and its time. One that hangs, as happens, is ended and run again.
fn run(program: &[&OsStr], flags: &str) -> Result<(String, f64)> {
    let attempt = || {
        let mut command = Command::new("timeout");
        command.arg(PATIENCE_SECONDS.to_string()).args(program).args(flags.split_whitespace());
        // ROSS leaves a file where it runs.
        command.current_dir(env!("CARGO_TARGET_TMPDIR"));
        let start = Instant::now();
        Ok((stdout_of(&mut command)?, start.elapsed().as_secs_f64()))
    };
    (1..ATTEMPTS).fold(attempt(), |result, _| {
        result.or_else(|error: Box<dyn std::error::Error>| {
            eprintln!("note: trying again after {error}");
            attempt()
        })
    })
}

/// By its own event rate, which leaves out set-up.
pub fn ross(program: &Path, workload: &Workload, cores: usize, setting: &str) -> Result<f64> {
    let (synch, each) = (if cores == 1 { 1 } else { 3 }, workload.processes / cores);
    let flags = format!("--synch={synch} --nlp={each} --extramem=65536 {} {setting}", workload.flags);
    let ranks = cores.to_string();
    let (report, _) = run(&["mpirun".as_ref(), "-np".as_ref(), ranks.as_ref(), program.as_ref()], &flags)?;
    let figure = |label: &str| {
        let line = report.lines().find_map(|line| line.trim().strip_prefix(label));
        line.and_then(|rest| rest.trim().parse::<f64>().ok()).ok_or(format!("ROSS printed no `{label}`"))
    };
    if figure("Net Events Processed")? != workload.events as f64 {
        return Err(format!("ROSS committed other events than ours on `{}`", workload.name).into());
    }
    Ok(figure("Event Rate (events/sec)")? / 1e6)
}

/// By the time of the whole process, less that of a run that ends at once.
fn root_sim(program: &Path, workload: &Workload, cores: usize, setting: &str) -> Result<f64> {
    let seconds = |end: &str| {
        let flags = workload.with(&format!("--threads={cores} {setting} {end}"));
        run(&[program.as_ref()], &flags).map(|(_, seconds)| seconds)
    };
    Ok(workload.events as f64 / (seconds("")? - seconds("--end=1e-9")?) / 1e6)
}

pub fn best_setting<'a>(settings: &[&'a str], rate: impl Fn(&str) -> Result<f64>) -> Result<&'a str> {
    let mut best = ("", 0.0);
    for setting in settings {
        let rate = rate(setting)?;
        best = if rate > best.1 { (setting, rate) } else { best };
    }
    Ok(best.0)
}

pub fn table(options: &Options) -> Result<()> {
    let columns = ["workload", "cores", "Reverse", "ROSS", "ROOT-Sim", "against the better"];
    heading("PHOLD, in millions of committed events per second:", &columns);
    let peers: [(_, Peer, &[&str]); 2] =
        [(&options.ross, ross, &ROSS_SETTINGS), (&options.root_sim, root_sim, &ROOT_SIM_SETTINGS)];
    for workload in options.workloads() {
        for (cores, mode) in [(1, SEQUENTIAL), (2, OPTIMISTIC)] {
            if options.cores.is_some_and(|only| usize::from(only) != cores) {
                continue;
            }
            let mut settings = [""; 2];
            for ((program, peer, choices), setting) in peers.iter().zip(&mut settings) {
                if let Some(program) = program.as_ref().filter(|_| cores > 1) {
                    *setting = best_setting(choices, |setting| peer(program, &workload, cores, setting))?;
                }
            }
            let (mut ours, mut theirs) = (Runs::default(), [Vec::new(), Vec::new()]);
            for _ in 0..options.runs {
                for (((program, peer, _), setting), rates) in peers.iter().zip(settings).zip(&mut theirs) {
                    ours.add(&mut phold(&workload.with(mode)))?;
                    if let Some(program) = program {
                        rates.push(peer(program, &workload, cores, setting)?);
                    }
                }
            }
            if ours.median("committed_events") != workload.events as f64 {
                return Err(format!("`{}` committed the wrong events", workload.name).into());
            }
            let theirs = theirs.map(|rates| (!rates.is_empty()).then(|| median(rates)));
            let [ross, root_sim] =
                theirs.map(|rate| rate.map_or("-".to_owned(), |rate| format!("{rate:.2}")));
            let best = theirs.into_iter().flatten().reduce(f64::max);
            let ratio = best.map_or("-".to_owned(), |best| format!("{:.1}×", ours.rate() / best));
            println!("| {} | {cores} | {:.1} | {ross} | {root_sim} | {ratio} |", workload.name, ours.rate());
        }
    }
    Ok(())
}
