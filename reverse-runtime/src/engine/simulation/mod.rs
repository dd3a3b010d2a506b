//! Setting up a run.

mod launch;

use crate::engine::base::{Clock, Time};
use crate::engine::config::{Mode, Placement, Settings};
use crate::engine::model::Process;
use crate::engine::run::{Destination, GlobalCodec, Plan};
use launch::{Company, Travel};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

/// A model and the settings to run it with.
///
/// [`end`](Self::end), [`seed`](Self::seed), [`streams`](Self::streams), [`integer_time`](Self::integer_time),
/// [`fair_ties`](Self::fair_ties) and [`global`](Self::global) are part of the model, and so is the
/// [`lookahead`](Self::lookahead) of one that [stops](crate::Context::stop). No other setting changes the result.
///
/// ```
/// use reverse_runtime::{Context, Process, Simulation, reversible};
///
/// #[derive(Debug, Default)]
/// struct Player {
///     hits: u64,
/// }
///
/// #[reversible]
/// impl Process for Player {
///     type Event = ();
///
///     fn start(&mut self, ctx: &mut Context<()>) {
///         ctx.send(ctx.id(), 0.5, ());
///     }
///
///     fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
///         self.hits += 1;
///         ctx.send((ctx.id() + 1) % ctx.processes(), 1.0, ());
///     }
/// }
///
/// let outcome = Simulation::new(8, |_| Player::default()).end(100.0).threads(2).run()?;
/// assert_eq!(outcome.states[3].hits, 100);
/// # Ok::<(), reverse_runtime::Error>(())
/// ```
#[must_use = "a simulation does nothing until it is run"]
pub struct Simulation<'a, P> {
    pub(crate) plan: Plan<'a, P>,
    /// The proof that the events can travel between ranks.
    travel: Option<Box<dyn Travel<P> + Send>>,
    company: Company,
}

impl<'a, P: Process> Simulation<'a, P> {
    /// A model of `processes` processes, where `build(id)` makes the first state of process `id`.
    ///
    /// `build` is called once for each process, on the thread that will run it, and in no fixed order. With
    /// `--checkpoint` or `--resume`, it is called for the first and the last once more, to recognise the model.
    pub fn new(processes: usize, build: impl Fn(usize) -> P + Send + Sync + 'a) -> Self {
        Self {
            plan: Plan {
                settings: Settings::new(processes),
                build: Box::new(build),
                globals: Vec::new(),
                persistence: None,
                resume: None,
                destination: None,
                observer: None,
            },
            travel: None,
            company: Company::Launched,
        }
    }

    /// Events at or after this time never run. By default the run goes on until there are no events.
    pub fn end(mut self, time: f64) -> Self {
        self.plan.settings.end = Time::Float(time);
        self
    }

    /// [`end`](Self::end) at an exact tick, under [integer time](Self::integer_time).
    pub fn end_ticks(mut self, time: u64) -> Self {
        self.plan.settings.end = Time::Ticks(time);
        self
    }

    /// Counts time in whole ticks, exactly, up to `u64::MAX`. What a tick is, the model decides.
    ///
    /// Use the methods with `ticks` in their names, such as [`now_ticks`](crate::Context::now_ticks) and
    /// [`send_ticks`](crate::Context::send_ticks). Those that take a float count ticks too, and a send refuses a
    /// fraction of one.
    pub fn integer_time(mut self) -> Self {
        self.plan.settings.clock = Clock::Ticks;
        self
    }

    /// Puts the senders of simultaneous events in a random order, drawn anew for each instant from the
    /// [seed](Self::seed). By default the lowest sender wins every tie.
    ///
    /// Priorities still come first, one sender's events keep their order, and no draw is taken from the model's
    /// streams.
    pub fn fair_ties(mut self) -> Self {
        self.plan.settings.fair_ties = true;
        self
    }

    /// Gives the model data that all handlers can [read](crate::Context::global), and that the program can
    /// [change](crate::Run::global_mut) in a pause. It is found by its type, so a second value of one type replaces the first.
    ///
    /// A checkpoint holds it once. It is no part of the digest.
    pub fn global<T: Any + Send + Sync + Serialize + DeserializeOwned>(mut self, data: T) -> Self {
        self.plan.globals.retain(|(global, _)| !global.is::<T>());
        self.plan.globals.push((Arc::new(data), GlobalCodec::of::<T>()));
        self
    }

    /// Ends the run after about this much real time, with [`Ending::WallTime`](crate::Ending::WallTime). Set-up
    /// and pauses count.
    pub fn wall_time(mut self, limit: Duration) -> Self {
        self.plan.settings.wall_time = Some(limit);
        self
    }

    /// Lets Ctrl-C, SIGTERM and SIGUSR1 end the run with [`Ending::Interrupted`](crate::Ending::Interrupted), as
    /// they do under the standard command line. They also end the program's later runs that are interruptible.
    /// A signal that the program ignores or handles itself is left alone.
    pub fn interruptible(mut self) -> Self {
        self.plan.settings.is_interruptible = true;
        self
    }

    /// Chooses the family of random streams. The default, 0, gives those of ROSS.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.settings.seed = seed;
        self
    }

    /// The number of random streams that each process has, 1 by default. Process `p` owns those from
    /// `p * streams` on.
    pub fn streams(mut self, streams: usize) -> Self {
        self.plan.settings.streams = streams;
        self
    }

    /// Promises that a handler's send to another partition has at least this delay. The default is 0.
    ///
    /// The conservative modes need it to run in parallel, and enforce it. Other modes do not, but in all of them a
    /// [`stop`](crate::Context::stop) takes effect one lookahead later.
    pub fn lookahead(mut self, delay: f64) -> Self {
        self.plan.settings.lookahead = delay;
        self
    }

    /// How processes are dealt to partitions. The default is [`Placement::linear`].
    pub fn placement(mut self, placement: Placement) -> Self {
        self.plan.settings.placement = placement;
        self
    }

    /// How events are scheduled. The default is [`Mode::Sequential`], or [`Mode::Optimistic`] if several
    /// [threads](Self::threads) are asked for.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.plan.settings.mode = Some(mode);
        self
    }

    /// The number of threads of a parallel mode, by default one for each core, or as many as a
    /// [placement from a file](Placement::from_file) is for.
    ///
    /// With more threads than cores, each still gets its partitions, but one thread per core runs them all.
    pub fn threads(mut self, threads: usize) -> Self {
        self.plan.settings.threads = Some(threads);
        self
    }

    /// The number of partitions for each thread, 1 by default. More let the load be shared more evenly
    /// when a thread gives up its core, at the price of more messages.
    pub fn partitions_per_thread(mut self, partitions: usize) -> Self {
        self.plan.settings.partitions_per_thread = partitions;
        self
    }

    /// Fixes the number of events that a partition handles between looks at its mail. By default it adapts.
    pub fn batch(mut self, events: usize) -> Self {
        self.plan.settings.batch = Some(events);
        self
    }

    /// The least number of batches between a busy partition's reports to GVT, 1 by default.
    pub fn gvt_interval(mut self, batches: usize) -> Self {
        self.plan.settings.gvt_interval = batches;
        self
    }

    /// Keeps speculation within this much simulated time of GVT, besides the bound that adapts by itself.
    pub fn max_optimism(mut self, time: f64) -> Self {
        self.plan.settings.max_optimism = time;
        self
    }

    /// Whether an optimistic run may go on sequentially while that is faster, as it does by default.
    pub fn sequential_fallback(mut self, allowed: bool) -> Self {
        self.plan.settings.sequential_fallback = allowed;
        self
    }

    /// Holds speculation back as the engine's memory nears this many bytes, and fails with
    /// [`OutOfMemory`](crate::ErrorKind::OutOfMemory) if the model needs more even without any.
    ///
    /// States, events and logs count with their own size; heap memory that they own does not count.
    ///
    /// With or without this, a run on Linux fails in that way before the program exceeds what the machine, its
    /// cgroup or `ulimit` allows.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.plan.settings.memory_limit = Some(bytes);
        self
    }

    /// Where committed [output](crate::Context::output) goes. The default is standard output.
    pub fn output(mut self, sink: impl io::Write + Send + 'a) -> Self {
        self.plan.destination = Some(Destination::Sink(Box::new(sink), None));
        self
    }

    /// Sends the output to a file. A run that is [resumed](Self::resume) cuts that back to where it stood at the
    /// checkpoint and goes on from there, so nothing is doubled however the earlier run ended.
    pub fn output_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.plan.destination = Some(Destination::File(path.into()));
        self
    }

    /// Writes a profile to this file: each process's load, each channel's traffic and least delay, and the
    /// critical path. `cargo reverse partition` and `cargo reverse predict` read it.
    ///
    /// Only committed events count, so all but the handlers' times are the same in every mode. The run is
    /// slower for it. One that fails leaves the file as it was.
    pub fn profile(mut self, path: impl Into<PathBuf>) -> Self {
        self.plan.settings.profile = Some(path.into());
        self
    }

    /// Writes samples of the run's progress to this file as it goes, for `cargo reverse report`.
    pub fn stats(mut self, path: impl Into<PathBuf>) -> Self {
        self.plan.settings.stats = Some(path.into());
        self
    }
}

impl<P> fmt::Debug for Simulation<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("settings", &self.plan.settings).finish_non_exhaustive()
    }
}
