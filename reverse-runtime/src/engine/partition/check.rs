//! The two schedulers that test a model's undo.

use super::{Partition, inner_loop};
use crate::engine::base::{Clock, Envelope, ErrorKind, Key, overrun, panics};
use crate::engine::config::Settings;
use crate::engine::model::{Context, Process, Undo};
use crate::inspect::{self, Difference};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::{fmt, mem};

/// How many events the debug scheduler runs before it undoes them.
const REHEARSAL: u64 = 1 << 18;

/// All that an event has done, in `Debug` form.
#[derive(Default)]
pub(super) struct Effects([String; 5]);

impl Effects {
    const NAMES: [&str; 5] = ["state", "sends", "timers", "output", "streams"];

    pub fn state(&self) -> &str {
        &self.0[0]
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.0.iter().map(String::capacity).sum::<usize>()
    }

    /// The first thing in which `found` differs.
    pub fn difference(&self, found: &Self) -> Option<Difference> {
        let mut parts = Self::NAMES.iter().zip(&self.0).zip(&found.0);
        parts.find_map(|((name, expected), found)| inspect::difference(name, expected, found))
    }
}

impl<P: Process> Partition<P> {
    /// Like [`attempt`](Self::attempt), for work that may fail at an event beyond the first pending one.
    pub(super) fn attempt_ahead(&mut self, work: impl FnOnce(&mut Self) -> Result<(), ErrorKind>) {
        self.attempt(work);
        if self.failed_at != Key::MAX {
            // Earlier events would keep GVT from reaching the failure.
            self.drop_pending();
        }
    }

    /// Does, undoes and redoes up to `batch` events below `limit`, and holds each against its
    /// [reference](super::reference).
    pub(super) fn run_checked(
        &mut self,
        limit: &Key,
        settings: &Settings,
        batch: usize,
    ) -> Result<(), ErrorKind> {
        let (mut before, mut undone) = (String::new(), String::new());
        let (mut done, mut redone) = (Effects::default(), Effects::default());
        for _ in 0..batch {
            self.prepare_check(limit, settings)?;
            let Some(Envelope { key, event }) = self.pop_below(limit) else { break };
            let fail = |stage, difference| Err(mismatch(stage, format!("event {event:?}"), difference));
            let index = self.enter(key);
            inspect::describe(&self.slots[index].state, &mut before);

            let state = &mut self.slots[index].state;
            overrun::allow(self.allowance);
            let forward = || inner_loop::forward(state, &event, &mut self.ctx, &mut self.tape);
            let (result, throws) = overrun::watch(|| panics::catch(forward));
            let panic = result.err().map(panics::describe);
            self.describe_effects(index, &mut done);
            self.ctx.discard(0);
            self.counts.speculative_events += 1;
            self.counts.log_bits += self.tape.bits();
            if panic.is_none() {
                self.slots[index].state.handle_reverse(&event, &mut self.tape);
            }
            inspect::describe(&self.slots[index].state, &mut undone);
            if let Some(difference) = inspect::difference("state", &before, &undone) {
                return fail(if panic.is_none() { "undoing" } else { "a panic in" }, difference);
            }
            if panic.is_none() && !self.tape.is_empty() {
                let found = format!("{} bits long", self.tape.bits());
                return fail("undoing", Difference { field: "tape".into(), expected: "empty".into(), found });
            }

            self.enter(key);
            self.handle_traced(index, &event);
            self.describe_effects(index, &mut redone);
            self.keep(index)?;
            self.mail.route(&mut self.ctx);
            if throws > 0 {
                self.leave_out(key);
            } else if let Some(panic) = panic {
                return Err(panic);
            } else if let Some(difference) = done.difference(&redone) {
                return fail("redoing", difference);
            }
            self.compare_with_reference(&event, &redone)?;
            self.counts.processed_events += 1;
            self.latest = key.time;
        }
        Ok(())
    }

    /// Says, once in a run, that an event has only run as written.
    fn leave_out(&mut self, key: Key) {
        if !mem::replace(&mut self.has_left_out, true) {
            let _ = writeln!(
                io::stderr(),
                "warning: process {} at time {}: the handler recurses too deeply to be undone on this stack, so \
                 such events are not checked; raise `ulimit -s` to check them",
                key.target,
                self.ctx.clock.read(key.time),
            );
        }
    }

    pub(super) fn describe_effects(
        &self,
        index: usize,
        Effects([state, sends, timers, output, streams]): &mut Effects,
    ) {
        inspect::describe(&self.slots[index].state, state);
        inspect::describe(
            &fmt::from_fn(|f| {
                f.debug_list().entries(self.ctx.sends.iter().map(|send| Sent(send, self.ctx.clock))).finish()
            }),
            sends,
        );
        // The journal is in the history if the event has run speculatively.
        let journal = || self.history.newest_journal(self.slots[index].last).chain(&self.ctx.journal);
        let requests = || journal().filter_map(|undo| request(undo, &self.ctx));
        inspect::describe(&fmt::from_fn(|f| f.debug_list().entries(requests()).finish()), timers);
        inspect::describe(self.output.get(&self.ctx.key).unwrap_or(&self.ctx.output), output);
        let all = || std::iter::once(&self.ctx.rng).chain(self.ctx.streams_of(index));
        inspect::describe(&fmt::from_fn(|f| f.debug_list().entries(all()).finish()), streams);
    }

    /// Runs far ahead, undoes it all, compares the states, and runs the same events for good.
    pub(super) fn run_rehearsed(&mut self, limit: &Key, settings: &Settings) -> Result<(), ErrorKind> {
        let mut snapshots = BTreeMap::new();
        let (mut events, mut snapshot_bytes) = (0, 0);
        while events < REHEARSAL && self.parked.is_none() {
            let key = self.first();
            if key >= *limit
                || events > 0 && self.history.bytes() + snapshot_bytes > self.history_budget(settings)
            {
                break;
            }
            snapshots.entry(key.target).or_insert_with(|| {
                let state = format!("{:?}", self.slots[key.target as usize].state);
                snapshot_bytes += state.len();
                (key, state)
            });
            self.speculate(limit, 1, REHEARSAL as usize);
            events += 1;
        }

        if let Some(parked) = self.parked.filter(|_| self.has_abandoned()) {
            self.leave_out(parked.key);
        }
        self.rewind(&Key::MIN);
        self.mail.purge_cancelled();
        let mut snapshots: Vec<_> = snapshots.into_values().collect();
        snapshots.sort_unstable();
        for (first, before) in snapshots {
            let undone = format!("{:?}", self.slots[first.target as usize].state);
            if let Some(difference) = inspect::difference("state", &before, &undone) {
                self.ctx.key = first;
                return Err(mismatch("undoing", "all its events from this one on".into(), difference));
            }
        }
        self.run_for_good(limit, events as usize)
    }
}

pub(super) fn mismatch(
    stage: &'static str,
    event: String,
    Difference { field, expected, found }: Difference,
) -> ErrorKind {
    ErrorKind::Mismatch { stage, event: inspect::shorten(&event), field, expected, found }
}

/// The scheduling, cancelling or stopping that left an entry in the journal.
fn request<'a, E: fmt::Debug>(undo: &'a Undo<E>, ctx: &'a Context<E>) -> Option<impl fmt::Debug> {
    let describe = move |f: &mut fmt::Formatter<'_>| match undo {
        Undo::Scheduled(timer) => {
            let mut fields = f.debug_struct("Schedule");
            if let Some((time, event)) = ctx.timers.get(timer) {
                fields.field("time", &format_args!("{}", ctx.clock.read(time))).field("event", event);
            }
            fields.finish()
        }
        Undo::Cancelled(timer, _) => f.debug_tuple("Cancel").field(timer).finish(),
        _ => f.write_str("Stop"),
    };
    matches!(undo, Undo::Scheduled(_) | Undo::Cancelled(..) | Undo::Stopped).then(|| fmt::from_fn(describe))
}

/// A send as the modeller knows it.
struct Sent<'a, E>(&'a Envelope<E>, Clock);

impl<E: fmt::Debug> fmt::Debug for Sent<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Envelope { key, event } = self.0;
        f.debug_struct("Send")
            .field("target", &key.target)
            .field("time", &format_args!("{}", self.1.read(key.time)))
            .field("priority", &key.priority())
            .field("event", event)
            .finish()
    }
}
