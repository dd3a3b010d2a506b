//! PHOLD on two ranks of this machine: against ROSS, and without each optimisation in turn.

use crate::Options;
use crate::measure::{self, OPTIMISTIC, Result, Runs, SEQUENTIAL, compare, heading, median, phold};
use crate::peers::{ROSS_SETTINGS, best_setting, ross};
use crate::workloads::Workload;
use std::process::Command;

const SHARED_MEMORY: &str = "--mca btl self,vader";
const LOOPBACK: &str = "--mca btl self,tcp --mca btl_tcp_if_include lo";

/// The flags are those of Open MPI.
fn on_two_ranks(transport: &str, flags: &str) -> Command {
    let (mut command, program) = (Command::new("mpirun"), phold(flags));
    command.args("--timeout 120 -np 2 --mca pml ob1 --mca oob_tcp_if_include lo".split(' '));
    command.args(transport.split(' ')).arg(program.get_program()).args(program.get_args());
    command
}

pub fn against_ross(options: &Options) -> Result<()> {
    let columns =
        ["workload", "sequential", "2 threads", "2 ranks", "2 ranks, TCP", "ROSS, 2 ranks", "against ROSS"];
    heading("PHOLD over MPI, in millions of committed events per second:", &columns);
    for workload in options.workloads() {
        let ranks = |transport| on_two_ranks(transport, &workload.with(""));
        let commands = [
            phold(&workload.with(SEQUENTIAL)),
            phold(&workload.with(OPTIMISTIC)),
            ranks(SHARED_MEMORY),
            ranks(LOOPBACK),
        ];
        let [sequential, threads, memory, tcp] = compare(options.runs, commands)?.map(|runs| runs.rate());
        let peer = match &options.ross {
            Some(program) => beside_ross(options, program, &workload)?,
            None => "- | -".to_owned(),
        };
        println!("| {} | {sequential:.1} | {threads:.1} | {memory:.1} | {tcp:.1} | {peer} |", workload.name);
    }
    Ok(())
}

/// The last two cells of a row. ROSS takes turns with runs of ours that serve only for the ratio.
fn beside_ross(options: &Options, program: &std::path::Path, workload: &Workload) -> Result<String> {
    let rate = |setting: &str| ross(program, workload, 2, setting);
    let setting = best_setting(&ROSS_SETTINGS, rate)?;
    let (mut ours, mut theirs) = (Runs::default(), Vec::new());
    for _ in 0..options.runs {
        ours.add(&mut on_two_ranks(SHARED_MEMORY, &workload.with("")))?;
        theirs.push(rate(setting)?);
    }
    let theirs = median(theirs);
    Ok(format!("{theirs:.2} | {:.1}×", ours.rate() / theirs))
}

pub fn optimisations(options: &Options) -> Result<()> {
    let columns = ["workload", "transport", "consolidation", "adaptive polling", "memory within a rank"];
    heading("The rate with each optimisation, as a multiple of that without:", &columns);
    for workload in options.workloads() {
        for (name, transport) in [("shared memory", SHARED_MEMORY), ("TCP", LOOPBACK)] {
            let gain = |mechanism: &str, flags: &str| -> Result<f64> {
                let run = || on_two_ranks(transport, &workload.with(flags));
                let [with, without] = compare(options.runs, [run(), measure::without(mechanism, run())])?;
                Ok(with.speed_over(&without))
            };
            let (joined, polled) = (gain("consolidation", "")?, gain("adaptive-polling", "")?);
            let shared = gain("shared-memory", "--threads=2")?;
            println!("| {} | {name} | {joined:.2} | {polled:.2} | {shared:.2} |", workload.name);
        }
    }
    Ok(())
}
