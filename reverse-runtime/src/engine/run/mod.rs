//! The one driver of a run, on threads and on ranks.
//!
//! A run is a series of [stretches](stretch). Between two, no thread works and nothing is uncommitted, so that is
//! where the program looks at states, where checkpoints are saved, and where an optimistic run switches between
//! all its partitions and a single sequential one.

mod assignment;
mod checkpoint;
mod coordinator;
mod drive;
mod fallback;
mod finish;
mod memory;
mod output;
mod pool;
mod stop;
mod stretch;
mod threads;
mod watch;
mod watchdog;

pub(crate) use checkpoint::{BySerde, GlobalCodec, Persistence};
pub(crate) use coordinator::Observer;
#[cfg(feature = "cli")]
pub(crate) use finish::Recorded;
pub(crate) use output::Destination;
#[cfg(feature = "cli")]
pub(crate) use watchdog::INTERRUPTED;

use crate::engine::base::{Error, ErrorKind, Key, Statistics, files, panics};
use crate::engine::config::{Layout, Settings};
use crate::engine::exchange::Request;
use crate::engine::model::{Global, Process};
use crate::engine::outcome::Ending;
use crate::engine::partition::{Partition, Standing, regroup};
use crate::engine::ranks::{Connector, Peers, Topic, handshake};
use coordinator::Coordinator;
use output::{Output, Start};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use threads::Workforce;

/// What a run is made from, besides its ranks.
pub(crate) struct Plan<'a, P> {
    pub settings: Settings,
    pub build: Box<dyn Fn(usize) -> P + Send + Sync + 'a>,
    pub globals: Vec<(Global, GlobalCodec)>,
    pub persistence: Option<Arc<dyn Persistence<P>>>,
    /// The checkpoint to go on from.
    pub resume: Option<PathBuf>,
    pub destination: Option<Destination<'a>>,
    pub observer: Option<Observer<'a>>,
}

/// A simulation that has [started](crate::Simulation::start), and is paused.
///
/// Between two calls, all that lies before [`now`](Self::now) has happened for good, and nothing else has. So what
/// a program sees and does in a pause is the same in every mode. A pause costs the same however large the model is.
///
/// On several ranks, all must make the same calls in the same order, except those that take or give a state.
///
/// ```
/// # use reverse_runtime::{Context, Process, Simulation, reversible};
/// #[derive(Debug, Default)]
/// struct Tank { litres: u64 }
///
/// #[reversible]
/// impl Process for Tank {
///     type Event = u64;
///
///     fn handle(&mut self, litres: &u64, _: &mut Context<u64>) {
///         self.litres += litres;
///     }
/// }
///
/// let mut run = Simulation::new(4, |_| Tank::default()).threads(2).start()?;
/// run.send(3, 10.0, 50)?;
/// run.until(30.0)?;
/// assert_eq!(run.state(3).litres, 50);
/// run.state_mut(3).litres -= 20;
/// assert_eq!(run.finish()?.states[3].litres, 30);
/// # Ok::<(), reverse_runtime::Error>(())
/// ```
#[must_use = "a run does nothing more until it is told to"]
pub struct Run<'a, P: Process> {
    settings: Settings,
    build: Box<dyn Fn(usize) -> P + Send + Sync + 'a>,
    peers: Arc<Peers>,
    connector: Connector<P::Event>,
    /// The layouts of this rank's partitions, unless the run has fallen back to a single one.
    layouts: Vec<Layout>,
    partitions: Vec<Partition<P>>,
    workforce: Workforce,
    coordinator: Coordinator<'a>,
    globals: Vec<Global>,
    global_codecs: Vec<GlobalCodec>,
    persistence: Option<Arc<dyn Persistence<P>>>,
    /// Under the standard command line, a fingerprint of the model as built, to be held against a checkpoint's.
    origin: Option<u64>,
    /// All events below this have happened, and no others.
    reached: Key,
    /// Whether that is so. It is not if a conservative run was cut short while time stood still.
    is_level: bool,
    /// Where the partitions of all ranks stand.
    standing: Standing,
    /// What has ended the run from outside the model.
    cut_short: Option<Ending>,
    /// The message of the error after which the run cannot go on.
    failure: Option<String>,
}

impl<'a, P: Process> Run<'a, P> {
    /// A run that has been resumed, or whose processes are not built yet.
    pub(crate) fn new(
        plan: Plan<'a, P>,
        peers: Arc<Peers>,
        connector: Connector<P::Event>,
    ) -> Result<Self, Error> {
        let Plan { mut settings, build, globals, persistence, resume, destination, observer } = plan;
        let model = std::any::type_name::<P>();
        settings.ranks = peers.ranks;
        let layouts = panics::quietly(|| handshake::agree(&peers, &settings, model))??;
        // The defaults ask the system, which is too slow for every step.
        (settings.mode, settings.threads) = (Some(settings.mode()), Some(settings.threads()));
        if settings.is_recorded() || settings.checkpoint.is_some() || resume.is_some() {
            let checked = check_files_differ(&settings, destination.as_ref(), resume.as_deref());
            peers.agree(Topic::Recording, checked.map_err(Error::from))?;
        }
        let output =
            Output::new(destination.unwrap_or_else(|| Destination::Sink(Box::new(std::io::stdout()), None)));
        let mut coordinator = Coordinator::new(&settings, peers.rank, output, observer);
        if settings.is_recorded() {
            let opened = coordinator.recorder.open(&settings, peers.rank, model);
            peers.agree(Topic::Recording, opened.map_err(Error::from))?;
        }
        let workforce = Workforce::new(&settings);
        let partitions = layouts.iter().map(|layout| Partition::new(&settings, layout.clone())).collect();
        let (globals, global_codecs) = globals.into_iter().unzip();
        let mut run = Self {
            global_codecs,
            persistence,
            origin: None,
            is_level: true,
            settings,
            build,
            peers,
            connector,
            layouts,
            partitions,
            workforce,
            coordinator,
            globals,
            reached: Key::MIN,
            standing: Standing::EMPTY,
            cut_short: None,
            failure: None,
        };
        run.guarded(|run| {
            run.prepare_checkpoints(resume.is_some())?;
            match resume.zip(run.persistence.clone()) {
                Some((path, persistence)) => persistence.restore(run, &path),
                None => run.open_output(Start::Afresh),
            }
        })?;
        Ok(run)
    }

    fn open_output(&mut self, start: Start) -> Result<(), Error> {
        let opened = if self.peers.rank == 0 { self.coordinator.output.open(start) } else { Ok(()) };
        self.peers.agree(Topic::Recording, opened.map_err(|error| ErrorKind::Output(error).into())).map(drop)
    }

    /// Does something that may run the model's code. After an error, the run refuses all further work.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.check_usable()?;
        panics::quietly(|| work(self)).unwrap_or_else(|panic| Err(panic.into())).inspect_err(|error| {
            self.failure = Some(error.to_string());
            self.close_records_after(error);
        })
    }

    fn check_usable(&self) -> Result<(), ErrorKind> {
        let refusal = |failure| ErrorKind::InvalidSetting(format!("the run has already failed: {failure}"));
        self.failure.as_ref().map_or(Ok(()), |failure| Err(refusal(failure)))
    }

    /// Where the model ends the run, as far as is known.
    fn end(&self) -> Key {
        self.settings.end().min(self.standing.stop.limit).max(Key::AFTER_STARTS)
    }

    /// Handles the events below `limit`, unless the run ends first, and leaves the partitions settled.
    fn advance(&mut self, limit: Key) -> Result<(), Error> {
        if self.peers.exchange(Topic::Advancing, limit)?.iter().any(|other| *other != limit) {
            return Err(
                ErrorKind::Ranks("the ranks were told to run until different times".to_owned()).into()
            );
        }
        let limit = limit.max(Key::AFTER_STARTS);
        self.coordinator.end_pause();
        while self.cut_short.is_none() && self.reached < limit.min(self.end()) {
            let request = self.run_to(limit)?;
            if request == Request::None {
                self.reach(limit.min(self.end()));
                break;
            }
            let again = self.level(limit)?;
            if self.standing.next == Key::MAX {
                break;
            }
            self.cut_short = match request.max(again) {
                Request::Interrupt => Some(Ending::Interrupted),
                Request::WallTime => Some(Ending::WallTime),
                _ => None,
            };
            if self.cut_short.is_none() {
                self.save_in_passing();
            }
        }
        Ok(())
    }

    /// Runs stretches up to `limit`, or to a request that the program can see.
    fn run_to(&mut self, limit: Key) -> Result<Request, Error> {
        loop {
            match self.stretch(limit.min(self.end()))? {
                Request::Switch => self.switch()?,
                request => return Ok(request),
            }
        }
    }

    /// After a request, some partitions may have run further than others for good, or be amid the events of one
    /// instant. This goes on to the next time at which all stand level, unless that is given up on a further request.
    fn level(&mut self, limit: Key) -> Result<Request, Error> {
        let after_latest = self.standing.latest.checked_add(1).map_or(Key::MAX, Key::before);
        // A partition that has failed ahead of GVT is left amid an event, which no pause or checkpoint may show.
        let goal = if self.standing.will_fail { Key::MAX } else { after_latest.max(self.coordinator.gvt) };
        self.coordinator.is_levelling = true;
        let request = self.run_to(goal.min(limit))?;
        self.coordinator.is_levelling = false;
        self.is_level = request == Request::None || !self.settings.mode().is_conservative();
        let next = self.standing.next;
        let is_between_instants = request == Request::None && next != Key::MAX;
        self.reach(
            if is_between_instants { Key::before(next.time) } else { next }.min(limit).min(self.end()),
        );
        Ok(request)
    }

    fn reach(&mut self, key: Key) {
        // With no events left the clock stays at the last, from where one from outside can move it on.
        let key = if key == Key::MAX { Key::before(self.standing.latest) } else { key };
        self.reached = self.reached.max(key);
    }

    /// Deals all processes and events to a single sequential partition, or back to the optimistic ones.
    fn switch(&mut self) -> Result<(), ErrorKind> {
        self.coordinator.statistics = self.counts();
        let coordinator = &mut self.coordinator;
        coordinator.is_speculating = !coordinator.is_speculating;
        coordinator.statistics.sequential_stretches += u64::from(!coordinator.is_speculating);
        if let Some(sampler) = &mut coordinator.recorder.sampler {
            sampler.switch();
        }
        let whole = [Layout::whole(self.settings.processes)];
        let layouts = if coordinator.is_speculating { &self.layouts[..] } else { &whole };
        self.partitions = regroup(mem::take(&mut self.partitions), layouts, &self.settings)?;
        Ok(())
    }

    /// The statistics of this rank so far.
    fn counts(&self) -> Statistics {
        let (mut counts, mut present) = (self.coordinator.statistics.clone(), Statistics::default());
        self.partitions.iter().for_each(|partition| present.add(&partition.counts()));
        counts.append(&present);
        counts
    }
}

/// Refuses one file for two purposes, before either can overwrite the other.
fn check_files_differ(
    settings: &Settings,
    destination: Option<&Destination<'_>>,
    resume: Option<&Path>,
) -> Result<(), ErrorKind> {
    let output = if let Some(Destination::File(path)) = destination { Some(&**path) } else { None };
    let uses = [
        ("profile", settings.profile.as_deref()),
        ("statistics", settings.stats.as_deref()),
        ("output", output),
        ("checkpoint", settings.checkpoint.as_deref()),
        ("checkpoint", resume),
    ];
    let uses = Vec::from_iter(uses.into_iter().filter_map(|(name, path)| Some((name, path?))));
    for (index, (name, path)) in uses.iter().enumerate() {
        let clash =
            uses[..index].iter().find(|(other, its_path)| other != name && files::is_same(path, its_path));
        if let Some((other, _)) = clash {
            let problem = format!("cannot write both the {other} and the {name} to {}", path.display());
            return Err(ErrorKind::InvalidSetting(problem));
        }
    }
    Ok(())
}
