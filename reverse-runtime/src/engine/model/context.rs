//! A handler's view of the engine.

use super::send::Shortcut;
use crate::engine::base::{Clock, Envelope, ErrorKind, Key, Stop};
use crate::engine::config::{Layout, Settings, Ties};
use crate::engine::model::{Probe, Timers, Undo};
use rng_reversible::Clcg4;
use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};
use std::sync::Arc;

/// Data that all processes read through their context.
pub(crate) type Global = Arc<dyn Any + Send + Sync>;

/// What a handler can do besides changing its own state: send events, set timers, draw random numbers, write
/// output, and stop the run.
///
/// The engine undoes all of it on a rollback.
pub struct Context<E> {
    /// The event being handled.
    pub(crate) key: Key,
    /// Stream 0 of the running process.
    pub(crate) rng: Clcg4,
    /// Streams 1 and up of all the partition's processes, and the index of the running one.
    pub(crate) streams: Vec<Clcg4>,
    pub(crate) index: usize,
    pub(crate) extra_streams: usize,
    /// What it takes to undo this event, besides its sends and stream 0. It stays empty while `is_for_good`.
    pub(crate) journal: Vec<Undo<E>>,
    pub(crate) is_for_good: bool,
    /// The sends of several events. Routing them together lets the processor overlap one handler with
    /// the next, and the cache misses of one send with those of the next.
    pub(crate) sends: Vec<Envelope<E>>,
    /// Events before this time can be handled while `sends` wait. A send lowers it to its own time.
    pub(crate) fence: u64,
    pub(crate) output: String,
    /// This event's first mistake, such as a bad send.
    pub(crate) fault: Option<ErrorKind>,
    /// Whether the event has touched `journal`, `output` or `fault`, or is traced, so that most events
    /// test one flag.
    pub(crate) unusual: bool,
    pub(crate) serial: u64,
    pub(crate) clock: Clock,
    pub(crate) ties: Ties,
    /// Sends for a later time than this are dropped.
    pub(super) last_kept: u64,
    pub(super) memory_limit: Option<usize>,
    pub(super) lookahead: u64,
    pub(super) enforces_lookahead: bool,
    pub(super) shortcut: Shortcut,
    pub(crate) timers: Timers<E>,
    /// The events that have called `stop`, each with where the run then ends.
    pub(super) stops: BTreeMap<Key, Key>,
    /// Whether there have ever been any, so that other models test one flag.
    pub(crate) has_timers_or_stops: bool,
    pub(crate) lost_delays: u64,
    pub(crate) dropped_sends: u64,
    pub(crate) globals: Vec<Global>,
    pub(crate) layout: Layout,
    pub(crate) probe: Option<Box<Probe>>,
}

impl<E> Context<E> {
    pub(crate) fn new(settings: &Settings, layout: Layout) -> Self {
        let (clock, end) = (settings.clock, settings.end());
        let keeps_all = settings.keeps_late_events || end == Key::MAX;
        Self {
            key: Key::MIN,
            rng: Clcg4::stream(0),
            streams: Vec::new(),
            index: 0,
            extra_streams: settings.streams - 1,
            journal: Vec::new(),
            is_for_good: false,
            sends: Vec::new(),
            fence: u64::MAX,
            output: String::new(),
            fault: None,
            unusual: false,
            serial: Key::FIRST_SERIAL,
            clock,
            ties: settings.ties(),
            last_kept: if keeps_all { clock.last() } else { end.time.saturating_sub(1) },
            memory_limit: settings.memory_limit,
            lookahead: settings.lookahead(),
            enforces_lookahead: false,
            shortcut: Shortcut::new(settings, 0),
            timers: Timers::new(),
            stops: BTreeMap::new(),
            has_timers_or_stops: false,
            lost_delays: 0,
            dropped_sends: 0,
            globals: Vec::new(),
            probe: Probe::new(settings),
            layout,
        }
    }

    /// The number of this process, from 0.
    #[inline]
    pub fn id(&self) -> usize {
        self.key.target as usize
    }

    /// The number of processes in the model.
    #[inline]
    pub fn processes(&self) -> usize {
        self.layout.processes
    }

    /// The time of the event being handled. Under [integer time](crate::Simulation::integer_time), the nearest
    /// float.
    #[inline]
    pub fn now(&self) -> f64 {
        if self.clock == Clock::Ticks {
            std::hint::cold_path();
            return self.key.time as f64;
        }
        f64::from_bits(self.key.time)
    }

    /// The exact time of the event being handled, under [integer time](crate::Simulation::integer_time).
    ///
    /// # Panics
    /// If the model's time is a float, and now is not a whole number.
    #[inline]
    #[track_caller]
    pub fn now_ticks(&self) -> u64 {
        if self.clock == Clock::Ticks {
            return self.key.time;
        }
        let now = self.now();
        assert!(
            now as u64 as f64 == now,
            "the time {now} is no number of ticks; call `Simulation::integer_time`"
        );
        now as u64
    }

    /// The process that sent the event being handled. In the start and finish hooks, and for an event from
    /// [outside](crate::Run::send), this process.
    #[inline]
    pub fn sender(&self) -> usize {
        self.ties.sender_of(&self.key) as usize
    }

    /// Ends the run, once this event commits.
    ///
    /// The run ends one [lookahead](crate::Simulation::lookahead) from now, as if that were the end time, since
    /// other processes may have got so far for good. With no lookahead, this event is the last. Either way the
    /// result is the same in every mode.
    pub fn stop(&mut self) {
        let after_lookahead =
            self.clock.bound(self.clock.read(self.clock.after(self.key.time, self.lookahead)));
        let limit = after_lookahead.max(self.key.next()).max(Key::AFTER_STARTS);
        let is_idle = self.is_for_good && self.first_stop().event < self.key;
        if !is_idle && self.stops.insert(self.key, limit).is_none() {
            (self.fence, self.has_timers_or_stops) = (self.fence.min(limit.time), true);
            self.note(Undo::Stopped);
        }
    }

    /// The data of this type that was given to [`Simulation::global`](crate::Simulation::global).
    ///
    /// # Panics
    /// If there is none.
    #[inline]
    #[track_caller]
    pub fn global<T: Any>(&self) -> &T {
        match self.globals.iter().find_map(|global| global.downcast_ref()) {
            Some(data) => data,
            None => panic!("no `{}` was given to `Simulation::global`", std::any::type_name::<T>()),
        }
    }

    /// This process's random number generator: its stream 0.
    #[inline]
    pub fn rng(&mut self) -> &mut Clcg4 {
        &mut self.rng
    }

    /// One of this process's generators, of which it has [`Simulation::streams`](crate::Simulation::streams).
    ///
    /// # Panics
    /// If the process has no such stream.
    #[inline]
    #[track_caller]
    pub fn stream(&mut self, index: usize) -> &mut Clcg4 {
        let Some(extra) = index.checked_sub(1) else { return &mut self.rng };
        assert!(
            extra < self.extra_streams,
            "there is no stream {index}: each process has {}; ask for more with `Simulation::streams`",
            self.extra_streams + 1
        );
        let place = self.index * self.extra_streams + extra;
        // Saving a stream twice does no harm, so a long journal need not be searched.
        let is_saved = |undo: &Undo<E>| matches!(undo, Undo::Stream(saved, _) if *saved == place);
        if !self.is_for_good && !self.journal.iter().rev().take(8).any(is_saved) {
            self.note(Undo::Stream(place, self.streams[place].clone()));
        }
        &mut self.streams[place]
    }

    /// Writes a line of output, which appears when this event commits, in the order of events.
    pub fn output(&mut self, line: impl Display) {
        writeln!(self, "{line}");
    }

    /// Makes `write!(ctx, ..)` and `writeln!(ctx, ..)` write [output](Self::output). They cannot fail,
    /// so they return nothing.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        self.unusual = true;
        self.output.write_fmt(text).expect("a formatting trait returned an error");
    }

    /// Points the context at an event, for the process at `index` in the partition.
    #[inline(always)]
    pub(crate) fn enter(&mut self, key: Key, index: usize, rng: &Clcg4) {
        self.key = key;
        self.rng.clone_from(rng);
        self.index = index;
    }

    #[cold]
    pub(super) fn fail(&mut self, fault: ErrorKind) {
        self.unusual = true;
        self.fault.get_or_insert(fault);
    }

    /// The first stop among the events that this partition has handled and not undone.
    #[inline]
    pub(crate) fn first_stop(&self) -> Stop {
        self.stops.first_key_value().map_or(Stop::NONE, |(&event, &limit)| Stop { event, limit })
    }

    /// Whether events leave traces, for a profile.
    #[inline]
    pub(crate) fn is_traced(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.traces_events)
    }

    /// Starts the trace of the event that is about to run, if one is wanted.
    #[inline]
    pub(crate) fn open_trace(&mut self) {
        if let Some(probe) = self.probe.as_mut().filter(|probe| probe.traces_events) {
            self.unusual = true;
            probe.open_trace();
        }
    }

    pub(crate) fn close_trace(&mut self) {
        if let Some(probe) = &mut self.probe {
            probe.close_trace(&self.key);
        }
    }

    /// Streams 1 and up of the process at `index` in the partition.
    pub(crate) fn streams_of(&self, index: usize) -> &[Clcg4] {
        &self.streams[index * self.extra_streams..][..self.extra_streams]
    }
}

impl<E> crate::__private::Managed for Context<E> {}

impl<E> fmt::Debug for Context<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("id", &self.id()).field("now", &self.now()).finish_non_exhaustive()
    }
}
