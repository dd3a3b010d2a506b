//! Sending events. The usual send takes one test; all others find their place in [`Context::place`].

use crate::engine::base::{Clock, Envelope, ErrorKind, Key, Time, When, memory};
use crate::engine::config::Settings;
use crate::engine::model::{Context, Undo};

/// The parts of a key that follow from when an event is sent for.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub time: u64,
    pub depth: u32,
    pub sender: u32,
}

/// Which sends may skip [`Context::place`].
pub(super) struct Shortcut {
    /// Those with this delay or more. NaN lets none.
    least_delay: f64,
    /// Those with more ticks than this.
    most_odd_ticks: u64,
}

impl Shortcut {
    /// For sends that need no check of the lookahead, given in the bits of the clock.
    pub fn new(settings: &Settings, lookahead: u64) -> Self {
        let none = Self { least_delay: f64::NAN, most_odd_ticks: u64::MAX };
        match settings.clock {
            _ if settings.fair_ties || settings.profile.is_some() => none,
            Clock::Float => Self { least_delay: f64::from_bits(lookahead), ..none },
            Clock::Ticks => Self { most_odd_ticks: lookahead.saturating_sub(1), ..none },
        }
    }
}

impl<E> Context<E> {
    /// Sends `event` to process `target`, to be handled `delay` from now. The delay may be zero.
    ///
    /// A negative or NaN delay, or a target that does not exist, ends the run with an
    /// [`Error`](crate::Error) once the event being handled commits. So does a fraction of a tick under
    /// [integer time](crate::Simulation::integer_time).
    #[inline(always)]
    pub fn send(&mut self, target: usize, delay: f64, event: E) {
        self.send_with_priority(target, delay, 0, event);
    }

    /// Like [`send`](Self::send), which uses priority 0. Of events at one time, higher priorities come first.
    ///
    /// An event sent with no delay still comes after those that were already due at that time.
    #[inline(always)]
    pub fn send_with_priority(&mut self, target: usize, delay: f64, priority: i32, event: E) {
        let now = f64::from_bits(self.key.time);
        let time = now + delay;
        let mut place = Place { time: time.to_bits(), depth: 0, sender: self.key.target };
        if !(time > now && delay >= self.shortcut.least_delay && target < self.layout.processes) {
            let Some(checked) = self.place_after(target, delay) else { return };
            place = checked;
        }
        self.post(place, target, priority, event);
    }

    /// Sends `event` to process `target`, to be handled at exactly `time`, which `now() + delay` may miss by
    /// rounding. A time in the past ends the run with an [`Error`](crate::Error).
    #[inline]
    pub fn send_at(&mut self, target: usize, time: f64, event: E) {
        if let Some(place) = self.place(target, When::At(Time::Float(time))) {
            self.post(place, target, 0, event);
        }
    }

    /// [`send`](Self::send) with an exact delay, under [integer time](crate::Simulation::integer_time).
    #[inline(always)]
    pub fn send_ticks(&mut self, target: usize, delay: u64, event: E) {
        self.send_ticks_with_priority(target, delay, 0, event);
    }

    /// [`send_with_priority`](Self::send_with_priority) with an exact delay, under
    /// [integer time](crate::Simulation::integer_time).
    #[inline(always)]
    pub fn send_ticks_with_priority(&mut self, target: usize, delay: u64, priority: i32, event: E) {
        let is_usual = delay > self.shortcut.most_odd_ticks && target < self.layout.processes;
        let place = match self.key.time.checked_add(delay) {
            Some(time) if is_usual => Some(Place { time, depth: 0, sender: self.key.target }),
            _ => self.place(target, When::After(Time::Ticks(delay))),
        };
        if let Some(place) = place {
            self.post(place, target, priority, event);
        }
    }

    /// [`send_at`](Self::send_at) for an exact tick, under [integer time](crate::Simulation::integer_time).
    #[inline]
    pub fn send_at_ticks(&mut self, target: usize, time: u64, event: E) {
        if let Some(place) = self.place(target, When::At(Time::Ticks(time))) {
            self.post(place, target, 0, event);
        }
    }

    #[inline(always)]
    fn post(&mut self, Place { time, depth, sender }: Place, target: usize, priority: i32, event: E) {
        if time > self.last_kept {
            return self.drop_send(time);
        }
        let (tie, serial) = (Key::tie(depth, priority), self.next_serial(time));
        // A loop, so that the compiler knows that there is room.
        while self.sends.len() == self.sends.capacity() {
            if !self.make_room() {
                return;
            }
        }
        self.sends.push(Envelope { key: Key { time, tie, sender, serial, target: target as u32 }, event });
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self) -> bool {
        let needed = size_of_val(&*self.sends);
        let grown = match self.memory_limit {
            _ if self.fault.is_some() => return false,
            Some(limit) if needed > limit => Err(ErrorKind::OutOfMemory { needed, limit: Some(limit) }),
            _ => memory::grow(&mut self.sends, 1),
        };
        let Err(ErrorKind::OutOfMemory { needed, limit }) = grown else { return true };
        self.fail(ErrorKind::OutOfMemory { needed, limit });
        // A forward form that was written by hand may not survive unwinding.
        if self.is_for_good || self.key < Key::AFTER_STARTS {
            // Routing them would take as much again. The run ends at once, so none is missed.
            self.sends.clear();
            memory::give_up(ErrorKind::OutOfMemory { needed, limit });
        }
        false
    }

    /// Numbers a send for `time`, and lowers the fence to that.
    #[inline(always)]
    pub(super) fn next_serial(&mut self, time: u64) -> u64 {
        self.fence = self.fence.min(time);
        let serial = self.serial;
        self.serial = serial + 2;
        serial
    }

    #[inline(never)]
    fn drop_send(&mut self, time: u64) {
        if time <= self.clock.last() {
            self.dropped_sends += 1;
            self.note(Undo::DroppedSend);
        }
    }

    /// Keeps the making of a [`When`] out of every handler.
    #[inline(never)]
    fn place_after(&mut self, target: usize, delay: f64) -> Option<Place> {
        self.place(target, When::After(Time::Float(delay)))
    }

    /// Where a send goes in the order. `None` means never, or that it is bad, with the fault noted.
    #[inline(always)]
    pub(super) fn place(&mut self, target: usize, when: When) -> Option<Place> {
        self.try_place(target, when).unwrap_or_else(|fault| {
            self.fail(fault);
            None
        })
    }

    #[inline(always)]
    fn try_place(&mut self, target: usize, when: When) -> Result<Option<Place>, ErrorKind> {
        if target >= self.layout.processes {
            return Err(ErrorKind::UnknownTarget { target, processes: self.layout.processes });
        }
        let (clock, now) = (self.clock, self.key.time);
        let Some(time) = clock.resolve(now, when)? else { return Ok(None) };
        let (delay, is_short) = match when {
            When::After(delay) => (delay.as_f64(), clock.bits(delay) < self.lookahead),
            When::At(_) => (clock.distance(now, time), time < clock.after(now, self.lookahead)),
        };
        if is_short && self.enforces_lookahead && !self.layout.is_here(target as u32) {
            let lookahead = clock.read(self.lookahead).as_f64();
            return Err(ErrorKind::LookaheadBroken { target, delay, lookahead });
        }
        if let Some(probe) = &mut self.probe
            && target != self.key.target as usize
            && time <= self.last_kept
        {
            probe.note_send(self.serial, delay);
        }
        if time > now {
            return Ok(Some(self.place_at(time, 0)));
        } else if delay > 0.0 {
            self.lost_delays += 1;
            self.note(Undo::LostDelay);
        }
        let Some(depth) = self.key.depth().checked_add(1) else { return Err(ErrorKind::TimeStandsStill) };
        Ok(Some(self.place_at(time, depth)))
    }

    #[inline]
    pub(super) fn place_at(&self, time: u64, depth: u32) -> Place {
        Place { time, depth, sender: self.ties.place(self.key.target, time, depth) }
    }

    /// Sends an event from outside the model, as if its target had sent it at `now` in a hook.
    pub(crate) fn inject(&mut self, target: u32, now: u64, time: u64, event: E) {
        self.key = Key { time: now, ..Key::start_of(target) };
        self.post(self.place_at(time, u32::from(time == now)), target as usize, 0, event);
    }

    /// From now on, a send to another partition must keep the lookahead.
    pub(crate) fn enforce_lookahead(&mut self, settings: &Settings) {
        if !self.enforces_lookahead {
            (self.enforces_lookahead, self.shortcut) = (true, Shortcut::new(settings, self.lookahead));
        }
    }
}
