//! The check mode's reference: what a window of events does before any of them has been rolled back.
//!
//! A model is built once and need not be `Clone`, so there is no second copy of it to compare with. Instead each
//! window runs ahead in the forward form, and its effects are noted. Then it is undone, and runs again for good,
//! with more rollbacks on the way. Whatever undo does not restore, such as a capacity or a static, shows as a
//! difference between the two runs.

use super::Partition;
use super::check::{Effects, mismatch};
use crate::engine::base::{ErrorKind, Key, interrupt, os};
use crate::engine::config::Settings;
use crate::engine::model::Process;
use crate::inspect::{self, Difference};
use rng_reversible::Clcg4;
use std::collections::{BTreeSet, HashMap, VecDeque};

/// The most events in a window, and the most memory for their history and their effects.
const MOST_EVENTS: usize = 1 << 18;
const MOST_BYTES: usize = 128 << 20;
/// This many events may be rolled back in any window, however short. So one of up to 64 events is rolled back
/// from its end to each of them.
const FREE_ROLLBACKS: usize = 64 * 64;

const STAGE: &str = "after a rollback, redoing";

/// The events of the present window that are still to run for good.
#[derive(Default)]
pub(super) struct Reference {
    /// The effects are `None` for an event that failed, which ends its window.
    events: VecDeque<(Key, Option<Effects>)>,
    length: usize,
    depths: Clcg4,
}

/// Where to find the state that an event started from.
enum Before {
    Text(String),
    /// In the effects of this event of the window.
    After(usize),
}

impl Reference {
    fn state<'r>(&'r self, before: &'r Before) -> &'r str {
        match before {
            Before::Text(text) => text,
            Before::After(earlier) => self.events[*earlier].1.as_ref().map_or("", Effects::state),
        }
    }

    /// How many events to roll back next. A depth of n or more comes once in 4n events, so that rollbacks of
    /// every size cost about the same in all.
    fn depth(&mut self) -> usize {
        let random = (0.25 / self.depths.uniform()).ceil() as usize;
        random.max(FREE_ROLLBACKS / self.length.max(1)).min(self.events.len())
    }
}

impl<P: Process> Partition<P> {
    /// Makes sure that the next event below `limit` has a reference, and now and then rolls back to it from
    /// further on.
    pub(super) fn prepare_check(&mut self, limit: &Key, settings: &Settings) -> Result<(), ErrorKind> {
        if self.reference.events.is_empty() && self.next_uncancelled() < *limit {
            let befores = self.run_reference(limit, settings);
            self.undo_reference(&befores)?;
        }
        let depth = self.reference.depth();
        if depth > 1 {
            // The mean size of a log is to be that of the model's events, each counted once.
            let counted = (self.counts.speculative_events, self.counts.log_bits);
            self.speculate(limit, depth, MOST_EVENTS);
            self.rewind(&Key::MIN);
            (self.counts.speculative_events, self.counts.log_bits) = counted;
        }
        self.cancel_due();
        Ok(())
    }

    fn next_uncancelled(&mut self) -> Key {
        self.cancel_due();
        self.first()
    }

    fn run_reference(&mut self, limit: &Key, settings: &Settings) -> Vec<Before> {
        let budget = settings.memory_limit.map_or(MOST_BYTES, |limit| MOST_BYTES.min(limit / 8));
        // A log may own any amount of memory that no `Debug` form shows.
        os::return_freed_memory();
        let resident = os::resident_memory();
        let has_grown = || os::resident_memory() > resident.map(|before| before + 2 * budget);
        let (mut befores, mut newest, mut bytes) = (Vec::new(), HashMap::new(), 0);
        while self.next_uncancelled() < *limit && self.parked.is_none() {
            let (key, number) = (self.first(), befores.len());
            let index = self.ctx.layout.index_of(key.target);
            let before = newest.insert(index, number).map(Before::After).unwrap_or_else(|| {
                let text = format!("{:?}", self.slots[index].state);
                bytes += text.len();
                Before::Text(text)
            });
            let (mut effects, processed) = (Effects::default(), self.counts.processed_events);
            self.speculate_watched(limit, 1, MOST_EVENTS, |done| done.describe_effects(index, &mut effects));
            if self.counts.processed_events == processed && self.parked.is_none() || self.has_abandoned() {
                break;
            }
            bytes += effects.bytes();
            befores.push(before);
            self.reference.events.push_back((key, self.parked.is_none().then_some(effects)));
            if befores.len() == MOST_EVENTS
                || bytes + self.history.bytes() > budget
                || number % 32 == 31 && has_grown()
                || settings.is_interruptible && interrupt::is_requested()
            {
                break;
            }
        }
        self.reference.length = befores.len();
        befores
    }

    /// Undoes the window, newest first, and holds each state against the one that its event started from.
    fn undo_reference(&mut self, befores: &[Before]) -> Result<(), ErrorKind> {
        // A process whose undo has gone wrong can be undone no further. The others may show an earlier fault.
        let (mut broken, mut earliest, mut output) = (BTreeSet::new(), None, None);
        let mut undone = String::new();
        for (number, before) in befores.iter().enumerate().rev() {
            let (key, has_failed) =
                (self.reference.events[number].0, self.reference.events[number].1.is_none());
            if broken.contains(&key.target) {
                continue;
            } else if !has_failed {
                self.roll_back(&key);
            }
            inspect::describe(&self.slots[self.ctx.layout.index_of(key.target)].state, &mut undone);
            if let Some(difference) = inspect::difference("state", self.reference.state(before), &undone) {
                let event = self.pop_below(&key.next()).map(|undone| format!("event {:?}", undone.event));
                let stage = if has_failed { "a panic in" } else { "undoing" };
                earliest = Some((key, mismatch(stage, event.unwrap_or_default(), difference)));
                output.get_or_insert_with(|| self.output.clone());
                broken.insert(key.target);
            }
        }
        if let Some(((key, fault), output)) = earliest.zip(output) {
            (self.ctx.key, self.output) = (key, output);
            return Err(fault);
        }
        self.rewind(&Key::MIN);
        Ok(())
    }

    /// Holds an event that has run for good against its reference.
    pub(super) fn compare_with_reference(
        &mut self,
        event: &P::Event,
        found: &Effects,
    ) -> Result<(), ErrorKind> {
        let difference = match self.reference.events.pop_front() {
            Some((_, Some(expected))) => expected.difference(found),
            Some((_, None)) => Some(Difference {
                field: "result".into(),
                expected: "a panic or a bad send, as before the rollback".into(),
                found: "success".into(),
            }),
            None => None,
        };
        difference.map_or(Ok(()), |difference| Err(mismatch(STAGE, format!("event {event:?}"), difference)))
    }
}
