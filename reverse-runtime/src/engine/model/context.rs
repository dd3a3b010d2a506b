//! A handler's view of the engine.

use crate::engine::base::{Envelope, ErrorKind, Key};
use crate::engine::config::{Layout, Settings};
use crate::engine::model::Probe;
use rng_reversible::Clcg4;
use std::fmt::{self, Display, Write};

/// What a handler can do besides changing its own state: send events, draw random numbers, write output.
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
    /// The old value of each of `streams` that this event has asked for.
    pub(crate) saved_streams: Vec<(usize, Clcg4)>,
    /// The sends of several events. Routing them together lets the processor overlap one handler with
    /// the next, and the cache misses of one send with those of the next.
    pub(crate) sends: Vec<Envelope<E>>,
    /// Events before this time can be handled while `sends` wait. A send lowers it to its own time.
    pub(crate) fence: u64,
    pub(crate) output: String,
    /// This event's first bad send.
    pub(crate) fault: Option<ErrorKind>,
    /// Whether the event has touched `saved_streams`, `output` or `fault`, or is traced, so that most events
    /// test one flag.
    pub(crate) unusual: bool,
    pub(crate) serial: u64,
    pub(crate) end: f64,
    /// The least delay of a send to another partition.
    lookahead: f64,
    /// A send with less delay takes the slow path. This is the lookahead, or infinite if events are traced.
    plain_delay: f64,
    pub(crate) layout: Layout,
    pub(crate) probe: Option<Box<Probe>>,
}

impl<E> Context<E> {
    pub(crate) fn new(settings: &Settings, layout: Layout) -> Self {
        Self {
            key: Key::MIN,
            rng: Clcg4::stream(0),
            streams: Vec::new(),
            index: 0,
            extra_streams: settings.streams - 1,
            saved_streams: Vec::new(),
            sends: Vec::new(),
            fence: u64::MAX,
            output: String::new(),
            fault: None,
            unusual: false,
            serial: Key::FIRST_SERIAL,
            end: settings.end,
            lookahead: 0.0,
            plain_delay: if settings.profile.is_some() { f64::INFINITY } else { 0.0 },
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

    /// The time of the event being handled.
    #[inline]
    pub fn now(&self) -> f64 {
        f64::from_bits(self.key.time)
    }

    /// The process that sent the event being handled. In the start and finish hooks, this process.
    #[inline]
    pub fn sender(&self) -> usize {
        self.key.sender as usize
    }

    /// Sends `event` to process `target`, to be handled `delay` from now. The delay may be zero.
    ///
    /// A negative or NaN delay, or a target that does not exist, ends the run with an
    /// [`Error`](crate::Error) once the event being handled commits.
    #[inline(always)]
    pub fn send(&mut self, target: usize, delay: f64, event: E) {
        self.send_with_priority(target, delay, 0, event);
    }

    /// Like [`send`](Self::send), which uses priority 0. Of events at one time, higher priorities come first.
    ///
    /// An event sent with no delay still comes after those that were already due at that time.
    #[inline(always)]
    pub fn send_with_priority(&mut self, target: usize, delay: f64, priority: i32, event: E) {
        let time = self.now() + delay;
        let mut depth = 0;
        if !(time > self.now() && delay >= self.plain_delay && target < self.layout.processes) {
            match self.depth_of_odd_send(target, delay) {
                Some(checked) => depth = checked,
                None => return,
            }
        }
        if time < self.end {
            let tie = Key::tie(depth, priority);
            let (sender, serial) = (self.key.target, self.serial);
            self.serial = serial + 2;
            let key = Key { time: time.to_bits(), tie, sender, serial, target: target as u32 };
            self.fence = self.fence.min(key.time);
            self.sends.push(Envelope { key, event });
        }
    }

    /// The depth of a send that is bad, short, instant or traced; or `None`, with the fault noted.
    #[inline(never)]
    fn depth_of_odd_send(&mut self, target: usize, delay: f64) -> Option<u32> {
        if target != self.id()
            && self.now() + delay < self.end
            && let Some(probe) = &mut self.probe
        {
            probe.note_send(self.serial, delay);
        }
        let fault = if target >= self.layout.processes {
            ErrorKind::UnknownTarget { target, processes: self.layout.processes }
        } else if delay.is_nan() || delay < 0.0 {
            ErrorKind::InvalidDelay { delay }
        } else if delay < self.lookahead && !self.layout.is_here(target as u32) {
            ErrorKind::LookaheadBroken { target, delay, lookahead: self.lookahead }
        } else if self.now() + delay > self.now() {
            return Some(0);
        } else if let Some(depth) = self.key.depth().checked_add(1) {
            return Some(depth);
        } else {
            ErrorKind::TimeStandsStill
        };
        self.unusual = true;
        self.fault.get_or_insert(fault);
        None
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
        if !self.saved_streams.iter().any(|(saved, _)| *saved == place) {
            self.unusual = true;
            self.saved_streams.push((place, self.streams[place].clone()));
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

    pub(crate) fn enforce_lookahead(&mut self, lookahead: f64) {
        (self.lookahead, self.plain_delay) = (lookahead, self.plain_delay.max(lookahead));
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

    /// Undoes all that the running event has done here, given how many sends were waiting before it.
    /// Stream 0 is a copy, which is simply not kept.
    pub(crate) fn discard(&mut self, earlier_sends: usize) {
        for (place, stream) in self.saved_streams.drain(..) {
            self.streams[place] = stream;
        }
        self.sends.truncate(earlier_sends);
        self.output.clear();
        if let Some(probe) = &mut self.probe {
            probe.drop_trace(&self.key);
        }
        self.fault = None;
        self.unusual = false;
    }
}

impl<E> crate::__private::Managed for Context<E> {}

impl<E> fmt::Debug for Context<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("id", &self.id()).field("now", &self.now()).finish_non_exhaustive()
    }
}
