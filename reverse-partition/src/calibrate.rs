//! Measuring the costs of this machine, by running the engine on a model whose handler does next to nothing.

use crate::Result;
use reverse_runtime::{Context, Mode, Process, Simulation, Statistics, reversible};

/// Enough that a window holds thousands of events, beside which its synchronisation is small.
const PROCESSES: usize = 8192;

/// A run is made longer until it takes this many seconds.
const LONG_ENOUGH: f64 = 0.02;

const RUNS: usize = 5;

/// Whether two threads can run at once. If not, their costs are those of taking turns.
pub fn has_two_cores() -> bool {
    std::thread::available_parallelism().is_ok_and(|cores| cores.get() >= 2)
}

/// One of the costs in the scaling model.
#[derive(Clone, Copy, Debug)]
pub enum Calibration {
    /// A sequential run.
    Event,
    /// Two conservative threads with messages, less the same without.
    Message,
    /// Two conservative threads with next to nothing in a window.
    Sync,
    /// Two optimistic threads without messages, less a sequential run.
    Undo,
}

impl Calibration {
    /// Whole nanoseconds, as the median of several runs.
    pub fn measure(self) -> Result<f64> {
        let mut all = (0..RUNS).map(|_| self.once()).collect::<Result<Vec<_>>>()?;
        all.sort_by(f64::total_cmp);
        Ok(all[RUNS / 2].round().max(1.0))
    }

    fn once(self) -> Result<f64> {
        let cores = if has_two_cores() { 2.0 } else { 1.0 };
        let per_event = |mode, crosses| run(mode, PROCESSES, crosses).map(|(run, _)| 1e9 / run.event_rate());
        Ok(match self {
            Self::Event => per_event(Mode::Sequential, false)?,
            // Half of the events cross.
            Self::Message => 2.0 * cores * (per_event(Mode::Quanta, true)? - per_event(Mode::Quanta, false)?),
            Self::Sync => run(Mode::Quanta, 8, true).map(|(run, windows)| 1e9 * run.run_seconds / windows)?,
            Self::Undo => cores * per_event(Mode::Optimistic, false)? - per_event(Mode::Sequential, false)?,
        })
    }
}

/// The statistics of a run that is long enough, and its end time.
fn run(mode: Mode, processes: usize, crosses: bool) -> Result<(Statistics, f64)> {
    let mut end = 8.0;
    loop {
        let simulation = Simulation::new(processes, |_| Relay { crosses }).lookahead(1.0).end(end);
        let threads = if mode == Mode::Sequential { 1 } else { 2 };
        let statistics =
            simulation.mode(mode).threads(threads).sequential_fallback(false).alone().run()?.statistics;
        if statistics.run_seconds >= LONG_ENOUGH {
            return Ok((statistics, end));
        }
        end *= (1.5 * LONG_ENOUGH / statistics.run_seconds).min(30.0);
    }
}

/// Passes each event on after a time from 1 to 2: to any process if it `crosses`, or else to one in its half.
#[derive(Debug)]
struct Relay {
    crosses: bool,
}

#[reversible]
impl Process for Relay {
    /// The state of a generator that is cheaper than a stream.
    type Event = u64;

    fn start(&mut self, ctx: &mut Context<u64>) {
        let delay = ctx.rng().uniform();
        ctx.send(ctx.id(), delay, delay.to_bits());
    }

    fn handle(&mut self, bits: &u64, ctx: &mut Context<u64>) {
        let bits = bits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let reach = if self.crosses { ctx.processes() } else { ctx.processes() / 2 };
        let target = ctx.id() ^ ((bits >> 48) as usize & (reach - 1));
        ctx.send(target, 1.0 + f64::from((bits >> 16) as u32) / f64::from(u32::MAX), bits);
    }
}
