//! The profile: loads, channels and the critical path, from the traces of committed events in their order.
//!
//! The book's page on placement has the format.

use crate::engine::base::{Key, put, put_key, take, take_key};
use crate::engine::config::{Settings, Ties};
use crate::engine::model::Trace;
use std::collections::HashMap;
use std::io::{self, Write};

const VERSION: u32 = 1;

/// An interrupt of the processor makes an event look slow, and the longest chain tends to pass through just such
/// events. So in a chain, an event shorter than this counts for at most [`MOST_OVER_MEAN`] times the mean.
const LONGEST_INTERRUPT_NANOS: u64 = 100_000;
const MOST_OVER_MEAN: u64 = 4;

/// An amount of work, in two measures.
#[derive(Clone, Copy, Default)]
struct Work {
    events: u64,
    nanos: u64,
}

impl Work {
    fn max(self, other: Self) -> Self {
        Self { events: self.events.max(other.events), nanos: self.nanos.max(other.nanos) }
    }

    fn mean_nanos(self) -> Option<u64> {
        self.nanos.checked_div(self.events)
    }

    fn and_event(self, nanos: u64) -> Self {
        Self { events: self.events + 1, nanos: self.nanos + nanos }
    }
}

#[derive(Clone, Copy, Default)]
struct Account {
    load: Work,
    /// The longest chain that ends with the process's latest event.
    chain: Work,
}

struct Channel {
    events: u64,
    least_delay: f64,
}

#[derive(Default)]
pub(super) struct Profiler {
    /// Traces of committed events, in no order.
    pub waiting: Vec<(Key, Trace)>,
    processes: usize,
    ties: Ties,
    accounts: Vec<Account>,
    total: Work,
    channels: HashMap<(u32, u32), Channel>,
    /// The chain behind each pending event from one process to another, and its delay, by sender and serial
    /// number. One that a process sends itself needs none, since the process's own chain is no shorter.
    pending: HashMap<(u32, u64), (Work, f64)>,
}

impl Profiler {
    pub fn new(settings: &Settings) -> Self {
        Self { processes: settings.processes, ties: settings.ties(), ..Self::default() }
    }

    /// Records the waiting traces below `limit`, and drops the others.
    pub fn commit(&mut self, limit: Key) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|(key, _)| *key < limit);
        waiting.sort_by_key(|(key, _)| *key);
        if !waiting.is_empty() {
            // Not sooner, so that a model that is too large gets its error first.
            self.accounts.resize(self.processes, Account::default());
        }
        waiting.drain(..).for_each(|(key, trace)| self.record(&key, &trace));
        self.waiting = waiting;
    }

    fn record(&mut self, key: &Key, trace: &Trace) {
        let account = &mut self.accounts[key.target as usize];
        let sender = self.ties.sender_of(key);
        if sender != key.target {
            // What a start hook has sent has no parent, and no bound on its delay.
            let (chain, delay) =
                self.pending.remove(&(sender, key.serial)).unwrap_or((Work::default(), f64::INFINITY));
            account.chain = account.chain.max(chain);
            let unused = Channel { events: 0, least_delay: f64::INFINITY };
            let channel = self.channels.entry((sender, key.target)).or_insert(unused);
            channel.events += 1;
            channel.least_delay = channel.least_delay.min(delay.abs());
        }
        let mean = account.load.mean_nanos().max(self.total.mean_nanos());
        let most = mean.filter(|_| trace.nanos < LONGEST_INTERRUPT_NANOS).map(|mean| MOST_OVER_MEAN * mean);
        account.chain = account.chain.and_event(trace.nanos.min(most.unwrap_or(u64::MAX)));
        account.load = account.load.and_event(trace.nanos);
        self.total = self.total.and_event(trace.nanos);
        for &(serial, delay) in &trace.sends {
            self.pending.insert((key.target, serial), (account.chain, delay));
        }
    }

    pub fn write(mut self, settings: &Settings, time: f64, file: &mut dyn Write) -> io::Result<()> {
        drop(self.pending);
        self.accounts.resize(settings.processes, Account::default());
        let mut channels = Vec::from_iter(self.channels);
        channels.sort_unstable_by_key(|(ends, _)| *ends);

        let path = self.accounts.iter().map(|account| account.chain).fold(Work::default(), Work::max);

        writeln!(file, "reverse-profile {VERSION}")?;
        writeln!(file, "processes {}", settings.processes)?;
        writeln!(file, "channels {}", channels.len())?;
        writeln!(file, "time {time:?}")?;
        writeln!(file, "critical-path {} {}", path.events, path.nanos)?;
        for Account { load, .. } in self.accounts {
            writeln!(file, "{} {}", load.events, load.nanos)?;
        }
        for ((from, to), Channel { events, least_delay }) in channels {
            writeln!(file, "{from} {to} {events} {least_delay:?}")?;
        }
        writeln!(file, "end")
    }

    /// Turns the waiting traces into bytes.
    pub fn pack(&mut self, bytes: &mut Vec<u8>) {
        put(self.waiting.len() as u64, bytes);
        for (key, Trace { nanos, sends }) in self.waiting.drain(..) {
            put_key(&key, bytes);
            put(nanos, bytes);
            put(sends.len() as u64, bytes);
            for (serial, delay) in sends {
                put(serial, bytes);
                put(delay.to_bits(), bytes);
            }
        }
    }

    pub fn unpack(&mut self, bytes: &mut &[u8]) {
        for _ in 0..take(bytes) {
            let (key, nanos) = (take_key(bytes), take(bytes));
            let sends = (0..take(bytes)).map(|_| (take(bytes), f64::from_bits(take(bytes)))).collect();
            self.waiting.push((key, Trace { nanos, sends }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_path_counts_a_long_event_but_not_an_interrupt() {
        let mut profiler = Profiler::new(&Settings::new(1));
        let times = [50, 50, 50, 20_000, 1_000_000].into_iter().enumerate();
        let trace = |(time, nanos)| (Key::before(time as u64), Trace { nanos, sends: Vec::new() });
        profiler.waiting.extend(times.map(trace));
        profiler.commit(Key::MAX);
        let Account { load, chain } = profiler.accounts[0];
        assert_eq!((load.nanos, chain.nanos), (1_020_150, 1_000_350));
    }
}
