//! Timers: events that a process sends itself and can take back.
//!
//! They wait beside the queue, and need no anti-message: only its own process touches a timer, and that is undone
//! in order. A table holds the live ones, so a cancelled event is gone at once. A heap of names keeps the order.
//! The name of a cancelled timer stays there until it comes first, or until such names are the majority.

use super::send::Place;
use crate::engine::base::{Envelope, ErrorKind, Key, Time, When};
use crate::engine::model::{Context, Undo};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

/// So few dead names are not worth clearing away.
const FEW: usize = 32;

/// Names an event that has been [scheduled](Context::schedule), so that it can be [cancelled](Context::cancel).
///
/// Keep it in the state. It is the same in every mode, and after a checkpoint. The default names no event.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Timer(Name);

/// Sorts as the keys of the events do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Name {
    time: u64,
    depth: u32,
    /// As in a key.
    sender: u32,
    /// Counts the timers of one process, from 1. Unlike a serial number, it is rolled back.
    number: u64,
}

impl fmt::Debug for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Timer({})", self.0.number)
    }
}

/// A timer's event, and the rest of its key.
pub(crate) struct Alarm<E> {
    pub process: u32,
    pub serial: u64,
    pub event: E,
}

/// The live timers of a partition.
pub(crate) struct Timers<E> {
    live: FxHashMap<Name, Alarm<E>>,
    /// The first is always live. A rollback may leave a name here twice.
    order: BinaryHeap<Reverse<Name>>,
    /// The key of the first, or [`Key::MAX`].
    first: Key,
    /// How many each process has scheduled. It ends with the last process that has any.
    scheduled: Vec<u64>,
}

fn key_of<E>(&Name { time, depth, sender, .. }: &Name, alarm: &Alarm<E>) -> Key {
    Key { time, tie: Key::tie(depth, 0), sender, target: alarm.process, serial: alarm.serial }
}

impl<E> Timers<E> {
    pub fn new() -> Self {
        Self { live: FxHashMap::default(), order: BinaryHeap::new(), first: Key::MAX, scheduled: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.live.capacity() * size_of::<(Name, Alarm<E>)>()
            + self.order.capacity() * size_of::<Name>()
            + size_of_val(&*self.scheduled)
    }

    /// The key of the first timer, or [`Key::MAX`].
    #[inline]
    pub fn first(&self) -> Key {
        self.first
    }

    /// The time and the event of a timer, if it is live.
    pub fn get(&self, timer: &Timer) -> Option<(u64, &E)> {
        self.live.get(&timer.0).map(|alarm| (timer.0.time, &alarm.event))
    }

    /// Takes out the first timer.
    pub fn pop(&mut self) -> Option<(Timer, Envelope<E>)> {
        let (Reverse(name), key) = (*self.order.peek()?, self.first);
        Some((Timer(name), Envelope { key, event: self.remove(&name)?.event }))
    }

    fn remove(&mut self, name: &Name) -> Option<Alarm<E>> {
        let alarm = self.live.remove(name)?;
        let was_first = self.order.peek() == Some(&Reverse(*name));
        if self.order.len() > 2 * self.live.len() + FEW {
            self.live.shrink_to(2 * self.live.len() + FEW);
            self.order = self.live.keys().copied().map(Reverse).collect();
        }
        if was_first {
            self.first = Key::MAX;
            while let Some(Reverse(next)) = self.order.peek() {
                if let Some(alarm) = self.live.get(next) {
                    self.first = key_of(next, alarm);
                    break;
                }
                self.order.pop();
            }
        }
        Some(alarm)
    }

    /// The inverse of [`pop`](Self::pop).
    pub fn put_back(&mut self, timer: Timer, Envelope { key, event }: Envelope<E>) {
        self.insert(timer, Alarm { process: key.target, serial: key.serial, event });
    }

    pub fn insert(&mut self, timer: Timer, alarm: Alarm<E>) {
        self.first = self.first.min(key_of(&timer.0, &alarm));
        self.order.push(Reverse(timer.0));
        self.live.insert(timer.0, alarm);
    }

    pub(super) fn unschedule(&mut self, timer: &Timer, index: usize) {
        self.remove(&timer.0);
        self.scheduled[index] -= 1;
    }

    /// How many timers the process at `index` has ever scheduled.
    pub fn scheduled(&self, index: usize) -> u64 {
        self.scheduled.get(index).copied().unwrap_or(0)
    }

    pub fn set_scheduled(&mut self, index: usize, count: u64) {
        if let Some(old) = self.scheduled.get_mut(index) {
            *old = count;
        } else if count > 0 {
            self.scheduled.resize(index, 0);
            self.scheduled.push(count);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Timer, &Alarm<E>)> {
        self.live.iter().map(|(&name, alarm)| (Timer(name), alarm))
    }

    /// Takes out all timers.
    pub fn drain(&mut self) -> impl Iterator<Item = (Timer, Alarm<E>)> + use<E> {
        (self.order, self.first) = (BinaryHeap::new(), Key::MAX);
        std::mem::take(&mut self.live).into_iter().map(|(name, alarm)| (Timer(name), alarm))
    }
}

impl<E> Context<E> {
    /// Sends `event` to this process, like [`send`](Self::send), and returns a timer with which to cancel it.
    ///
    /// ```
    /// # use reverse_runtime::{Context, Process, Simulation, Timer, reversible};
    /// #[derive(Debug)]
    /// enum Event { Heartbeat, Silence }
    ///
    /// #[derive(Debug, Default)]
    /// struct Watchdog { timeout: Timer, alarms: u32 }
    ///
    /// #[reversible]
    /// impl Process for Watchdog {
    ///     type Event = Event;
    ///
    ///     fn start(&mut self, ctx: &mut Context<Event>) {
    ///         self.timeout = ctx.schedule(5.0, Event::Silence);
    ///         ctx.send(0, 4.0, Event::Heartbeat);
    ///     }
    ///
    ///     fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
    ///         match event {
    ///             Event::Heartbeat => self.timeout = ctx.reschedule(self.timeout, 5.0, Event::Silence),
    ///             Event::Silence => self.alarms += 1,
    ///         }
    ///     }
    /// }
    ///
    /// let outcome = Simulation::new(1, |_| Watchdog::default()).run()?;
    /// assert_eq!((outcome.states[0].alarms, outcome.time), (1, 9.0));
    /// # Ok::<(), reverse_runtime::Error>(())
    /// ```
    #[inline]
    pub fn schedule(&mut self, delay: f64, event: E) -> Timer {
        self.set_timer(Time::Float(delay), event)
    }

    /// [`schedule`](Self::schedule) with an exact delay, under [integer time](crate::Simulation::integer_time).
    #[inline]
    pub fn schedule_ticks(&mut self, delay: u64, event: E) -> Timer {
        self.set_timer(Time::Ticks(delay), event)
    }

    /// Cancels `timer` and schedules another in its place: `self.timer = ctx.reschedule(self.timer, ..)`.
    #[inline]
    #[must_use = "the old timer no longer names the event"]
    pub fn reschedule(&mut self, timer: Timer, delay: f64, event: E) -> Timer {
        self.cancel(timer);
        self.schedule(delay, event)
    }

    /// [`reschedule`](Self::reschedule) with an exact delay, under [integer time](crate::Simulation::integer_time).
    #[inline]
    #[must_use = "the old timer no longer names the event"]
    pub fn reschedule_ticks(&mut self, timer: Timer, delay: u64, event: E) -> Timer {
        self.cancel(timer);
        self.schedule_ticks(delay, event)
    }

    /// Takes a timer's event back, so that it never runs. Nothing happens if the timer has fired, has been
    /// cancelled before, or is the default.
    ///
    /// Cancelling a timer of another process ends the run with an [`Error`](crate::Error).
    pub fn cancel(&mut self, timer: Timer) {
        let Name { time, depth, sender, number } = timer.0;
        if number == 0 {
            return;
        }
        let owner = self.ties.sender(sender, time, depth);
        if owner != self.key.target {
            self.fail(ErrorKind::ForeignTimer { owner: owner as usize });
        } else if let Some(alarm) = self.timers.remove(&timer.0) {
            self.note(Undo::Cancelled(timer, alarm));
        }
    }

    fn set_timer(&mut self, delay: Time, event: E) -> Timer {
        let (process, number) = (self.key.target, self.timers.scheduled(self.index) + 1);
        self.timers.set_scheduled(self.index, number);
        let place = self.place(process as usize, When::After(delay));
        // One that never fires still differs from the default.
        let Place { time, depth, sender } = place.unwrap_or_else(|| self.place_at(u64::MAX, 0));
        let timer = Timer(Name { time, depth, sender, number });
        if place.is_some() {
            let serial = self.next_serial(time);
            self.timers.insert(timer, Alarm { process, serial, event });
            self.has_timers_or_stops = true;
        }
        self.note(Undo::Scheduled(timer));
        timer
    }
}
