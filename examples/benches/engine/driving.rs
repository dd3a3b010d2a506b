//! What timers, pauses and checkpoints cost.

use crate::Options;
use crate::measure::{Result, compare, heading, median, phold};
use reverse_examples::phold::{Parameters, Phold};
use reverse_runtime::{Context, Mode, Process, Simulation, Timer, reversible};
use std::time::Instant;

const MODES: [Mode; 3] = [Mode::Sequential, Mode::Optimistic, Mode::Conservative];

pub fn tables(options: &Options) -> Result<()> {
    timers(options)?;
    pauses(options)?;
    checkpoints(options)
}

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let began = Instant::now();
    work().map(|_| began.elapsed().as_secs_f64())
}

/// The median of `measure` over the runs.
fn typical(options: &Options, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    Ok(median((0..options.runs).map(|_| measure()).collect::<Result<Vec<_>>>()?))
}

/// Every packet sets a timeout anew, which is nearly never reached: with a timer, or with an event whose number
/// shows whether it is stale.
#[derive(Debug, Default)]
struct Connection {
    has_timer: bool,
    timer: Timer,
    packets: u64,
    timeouts: u64,
}

#[reversible]
impl Process for Connection {
    /// A packet, or the timeout after so many packets.
    type Event = Option<u64>;

    fn start(&mut self, ctx: &mut Context<Option<u64>>) {
        ctx.send(ctx.id(), 0.0, None);
    }

    fn handle(&mut self, event: &Option<u64>, ctx: &mut Context<Option<u64>>) {
        if let Some(packets) = *event {
            self.timeouts += u64::from(packets == self.packets);
            return;
        }
        self.packets += 1;
        if self.has_timer {
            self.timer = ctx.reschedule(self.timer, 10.0, Some(self.packets));
        } else {
            ctx.send(ctx.id(), 10.0, Some(self.packets));
        }
        let gap = ctx.rng().exponential(1.0);
        ctx.send(ctx.id(), gap, None);
    }
}

fn timers(options: &Options) -> Result<()> {
    heading(
        "Nanoseconds for a packet that sets a timeout anew, sequentially:",
        &["processes", "`reschedule`", "stale events"],
    );
    for processes in [1000, 100_000] {
        let cost = |has_timer| {
            let model =
                || Simulation::new(processes, move |_| Connection { has_timer, ..Connection::default() });
            typical(options, || seconds(|| Ok(model().end(5e6 / processes as f64).run()?)))
                .map(|time| time * 200.0)
        };
        println!("| {processes} | {:.0} | {:.0} |", cost(true)?, cost(false)?);
    }
    Ok(())
}

fn hold_model(processes: usize) -> Simulation<'static, Phold> {
    Parameters { processes, start_events: 1, remote: 0.25, lookahead: 1.0, mean: 2.0, stagger: 1, work: 0 }
        .simulation()
}

fn pauses(options: &Options) -> Result<()> {
    let columns =
        ["mode", "seconds", "with 1,000 pauses, as a multiple", "microseconds for a pause with no events"];
    heading("PHOLD with 100,000 processes until time 2,000:", &columns);
    for mode in MODES {
        let start = || hold_model(100_000).mode(mode).threads(2).start();
        let time = |pauses: u32, end: f64| {
            let mut run = start()?;
            seconds(|| {
                Ok((1..=pauses)
                    .try_for_each(|pause| run.until(end * f64::from(pause) / f64::from(pauses)))?)
            })
        };
        let mut plain = Vec::new();
        let ratio = typical(options, || {
            plain.push(time(1, 2000.0)?);
            Ok(time(1000, 2000.0)? / plain[plain.len() - 1])
        })?;
        // No event comes before the lookahead.
        let empty = typical(options, || time(1000, 1.0))? * 1e3;
        println!("| {mode} | {:.1} | {ratio:.2} | {empty:.0} |", median(plain));
    }
    Ok(())
}

fn checkpoints(options: &Options) -> Result<()> {
    let columns =
        ["file, MB", "seconds to save", "seconds to resume", "peak MB of a run", "with `--checkpoint`"];
    heading("A checkpoint of PHOLD with a million processes:", &columns);
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/benchmark.checkpoint");
    let mut run = hold_model(1_000_000).start()?;
    run.until(5.0)?;
    let save = typical(options, || seconds(|| Ok(run.save(path)?)))?;
    let resume = typical(options, || seconds(|| Ok(hold_model(1_000_000).resume(path)?)))?;
    let megabytes = std::fs::metadata(path)?.len() as f64 / 1e6;
    let mut commands = [(); 2].map(|()| phold("--lps=1000000 --mean=2 --end=5"));
    commands[1].arg("--checkpoint").arg(path);
    let [without, with] = compare(1, commands)?.map(|runs| runs.megabytes());
    println!("| {megabytes:.0} | {save:.2} | {resume:.2} | {without:.0} | {with:.0} |");
    Ok(std::fs::remove_file(path)?)
}
