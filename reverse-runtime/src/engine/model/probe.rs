//! What a partition gathers while a run is recorded.

use super::stopwatch::Stopwatch;
use crate::engine::base::Key;
use crate::engine::config::Settings;
use std::collections::BTreeMap;
use std::mem;

/// What one event has done. Like its output, it waits under the event's key, and a rollback removes it.
pub(crate) struct Trace {
    pub nanos: u64,
    /// The serial number and the delay of each send to another process.
    pub sends: Vec<(u64, f64)>,
}

/// A straggler or an anti-message that has rolled its receiver back.
pub(crate) struct Offence {
    pub sender: u32,
    pub is_anti_message: bool,
    pub rolled_back_events: u64,
}

/// How far a partition has got.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    /// What only grows, in the order in which the samples name it.
    pub counts: [u64; 7],
    pub engine_bytes: u64,
    pub history_bytes: u64,
}

pub(crate) struct Probe {
    /// Whether each event leaves a trace, for a profile.
    pub traces_events: bool,
    /// The event that is being traced, and its sends so far.
    running: Option<Stopwatch>,
    sends: Vec<(u64, f64)>,
    traces: BTreeMap<Key, Trace>,

    is_sampled: bool,
    pub offences: Vec<Offence>,
}

impl Probe {
    pub fn new(settings: &Settings) -> Option<Box<Self>> {
        settings.is_recorded().then(|| {
            Box::new(Self {
                traces_events: settings.profile.is_some(),
                running: None,
                sends: Vec::new(),
                traces: BTreeMap::new(),
                is_sampled: settings.stats.is_some(),

                offences: Vec::new(),
            })
        })
    }

    /// Starts the trace of an event, in place of any that was not closed.
    #[inline(never)]
    pub fn open_trace(&mut self) {
        self.sends.clear();
        self.running = Some(Stopwatch::start());
    }

    #[inline(never)]
    pub fn note_send(&mut self, serial: u64, delay: f64) {
        if self.running.is_some() {
            self.sends.push((serial, delay));
        }
    }

    #[inline(never)]
    pub fn close_trace(&mut self, key: &Key) {
        if let Some(stopwatch) = self.running.take() {
            let nanos = stopwatch.stop();
            self.traces.insert(*key, Trace { nanos, sends: self.sends.clone() });
        }
    }

    /// Removes the trace of an event that is undone, or else the open one.
    #[inline(never)]
    pub fn drop_trace(&mut self, key: &Key) {
        self.running = None;
        self.traces.remove(key);
    }

    /// The number of traces that wait for GVT.
    pub fn backlog(&self) -> usize {
        self.traces.len()
    }

    #[inline(never)]
    pub fn note_offence(&mut self, offence: Offence) {
        if self.is_sampled {
            self.offences.push(offence);
        }
    }

    /// Hands over the traces below `limit`.
    pub fn take_traces(&mut self, limit: Key) -> BTreeMap<Key, Trace> {
        let later = self.traces.split_off(&limit);
        mem::replace(&mut self.traces, later)
    }
}
