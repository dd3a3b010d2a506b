//! What a program does with a paused run.

use super::Run;
use crate::engine::base::{Error, ErrorKind, Key, Time, When};
use crate::engine::model::Process;
use crate::engine::outcome::{Ending, Outcome};
use crate::engine::partition::Standing;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;
use std::fmt;
use std::sync::Arc;

impl<P: Process> Run<'_, P> {
    /// Builds the processes and runs their start hooks.
    pub(crate) fn start(mut self) -> Result<Self, Error> {
        self.guarded(|run| run.advance(Key::AFTER_STARTS))?;
        Ok(self)
    }

    /// Handles all events before `time`, in the simulation's mode, and writes their output.
    ///
    /// It returns sooner if the run [ends](Self::ending) first, and at once if `time` has passed.
    ///
    /// # Errors
    /// If `time` is negative or NaN. Otherwise as for [`Simulation::run`](crate::Simulation::run), and the run
    /// cannot go on after that.
    pub fn until(&mut self, time: f64) -> Result<(), Error> {
        self.pause_at(Time::Float(time))
    }

    /// [`until`](Self::until) an exact tick, under [integer time](crate::Simulation::integer_time).
    pub fn until_ticks(&mut self, time: u64) -> Result<(), Error> {
        self.pause_at(Time::Ticks(time))
    }

    fn pause_at(&mut self, time: Time) -> Result<(), Error> {
        if !time.is_valid() {
            return Err(ErrorKind::InvalidSetting(format!(
                "the time to run until must be zero or more, not {time}"
            ))
            .into());
        }
        let limit = self.settings.clock.bound(time);
        self.guarded(|run| run.advance(limit))
    }

    /// Runs to the end, and then the finish hooks.
    ///
    /// # Errors
    /// As for [`Simulation::run`](crate::Simulation::run).
    pub fn finish(self) -> Result<Outcome<P>, Error> {
        let (outcome, recorded) = self.finish_and_record()?;
        recorded.map(|()| outcome)
    }

    /// The time at which the run is paused.
    pub fn now(&self) -> f64 {
        self.settings.clock.read(self.reached.time).as_f64()
    }

    /// That time exactly, under [integer time](crate::Simulation::integer_time).
    pub fn now_ticks(&self) -> Option<u64> {
        self.settings.clock.read(self.reached.time).as_ticks()
    }

    /// Why the run would not go on, or `None` if it would. [`Ending::NoEvents`] lasts only until the next
    /// [`send`](Self::send).
    pub fn ending(&self) -> Option<Ending> {
        let Standing { next, has_dropped, stop, .. } = self.standing;
        let is_stopping = stop.limit != Key::MAX && stop.limit <= self.settings.end();
        if is_stopping && self.reached >= stop.limit {
            Some(Ending::Stopped)
        } else if next == Key::MAX && !has_dropped && !is_stopping {
            Some(Ending::NoEvents)
        } else if self.reached >= self.settings.end() {
            Some(Ending::EndTime)
        } else {
            self.cut_short
        }
    }

    /// This program's number among the ranks, which is 0 without MPI.
    pub fn rank(&self) -> usize {
        self.peers.rank
    }

    /// Whether `process` exists and is on this rank, so that its [`state`](Self::state) is at hand.
    pub fn is_here(&self, process: usize) -> bool {
        self.home(process).is_some()
    }

    /// The index of the partition that holds `process`.
    pub(super) fn home(&self, process: usize) -> Option<usize> {
        let first = self.partitions.first().filter(|_| process < self.settings.processes)?.layout();
        first
            .partition_of(process as u32)
            .checked_sub(first.here)
            .filter(|&home| home < self.partitions.len())
    }

    #[track_caller]
    fn expect_home(&self, process: usize) -> usize {
        match (self.check_usable(), self.home(process), self.settings.processes) {
            (Err(failure), ..) => panic!("{failure}"),
            (_, Some(home), _) => home,
            (.., processes) if process >= processes => {
                panic!("there is no process {process}: the model has {processes}")
            }
            _ => panic!("process {process} is on another rank; ask `is_here` first, or use `gather`"),
        }
    }

    /// The state of a process.
    ///
    /// # Panics
    /// If the process is not [here](Self::is_here), or the run has failed.
    #[track_caller]
    pub fn state(&self, process: usize) -> &P {
        self.partitions[self.expect_home(process)].state(process as u32)
    }

    /// The state of a process, to be changed before the run goes on.
    ///
    /// # Panics
    /// As for [`state`](Self::state).
    #[track_caller]
    pub fn state_mut(&mut self, process: usize) -> &mut P {
        let home = self.expect_home(process);
        self.partitions[home].state_mut(process as u32)
    }

    /// `result(state)` for every process of the model, in process order, wherever it runs.
    ///
    /// # Errors
    /// If the run has failed, and as for [`Outcome::gather`].
    pub fn gather<T>(&self, mut result: impl FnMut(&P) -> T) -> Result<Vec<T>, Error>
    where
        T: Serialize + DeserializeOwned,
    {
        self.check_usable()?;
        let own = self.own_processes().into_iter().map(|process| process as usize);
        self.peers.gather(own.map(|process| (process, result(self.state(process)))).collect())
    }

    /// The processes of this rank, in order.
    pub(super) fn own_processes(&self) -> Vec<u32> {
        let members =
            self.layouts.iter().flat_map(|layout| (0..layout.len).map(|index| layout.process_at(index)));
        let mut processes = Vec::from_iter(members);
        processes.sort();
        processes
    }

    /// The data of this type that was given to [`Simulation::global`](crate::Simulation::global), to be read or
    /// changed. All later events see the change. On several ranks, each has a copy, and all must change it alike.
    ///
    /// # Panics
    /// If there is none.
    #[track_caller]
    pub fn global_mut<T: Any>(&mut self) -> &mut T {
        self.partitions.iter_mut().for_each(|partition| partition.set_globals(&[]));
        match self.globals.iter_mut().find_map(|global| Arc::get_mut(global)?.downcast_mut()) {
            Some(data) => data,
            None => panic!("no `{}` was given to `Simulation::global`", std::any::type_name::<T>()),
        }
    }

    /// Sends `event` to process `target` from outside the model, to be handled `delay` from [now](Self::now). It
    /// takes its place among ties as if the target had sent it.
    ///
    /// # Errors
    /// If the target does not exist or the delay is negative or NaN. The run can go on after that.
    pub fn send(&mut self, target: usize, delay: f64, event: P::Event) -> Result<(), Error> {
        self.inject(target, When::After(Time::Float(delay)), event)
    }

    /// Like [`send`](Self::send), for exactly `time`, which must not have passed.
    pub fn send_at(&mut self, target: usize, time: f64, event: P::Event) -> Result<(), Error> {
        self.inject(target, When::At(Time::Float(time)), event)
    }

    /// [`send_at`](Self::send_at) for an exact tick, under [integer time](crate::Simulation::integer_time).
    pub fn send_at_ticks(&mut self, target: usize, time: u64, event: P::Event) -> Result<(), Error> {
        self.inject(target, When::At(Time::Ticks(time)), event)
    }

    fn inject(&mut self, target: usize, when: When, event: P::Event) -> Result<(), Error> {
        self.check_usable()?;
        let (now, processes) = (self.reached.time, self.settings.processes);
        if target >= processes {
            return Err(ErrorKind::UnknownTarget { target, processes }.into());
        }
        let Some(time) = self.settings.clock.resolve(now, when)? else { return Ok(()) };
        if let Some(home) = self.home(target) {
            self.partitions[home].inject(target as u32, now, time, event);
        }
        // Every rank keeps the standing of all.
        self.standing.next = self.standing.next.min(Key::before(time));
        self.standing.serial += 2;
        Ok(())
    }
}

impl<P: Process> fmt::Debug for Run<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("now", &self.now())
            .field("ending", &self.ending())
            .finish_non_exhaustive()
    }
}
