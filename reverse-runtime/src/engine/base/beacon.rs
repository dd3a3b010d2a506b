//! Which speculative event a thread is in, for those who must report on one that never returns.

#![allow(unsafe_code)]

use crate::engine::base::{AtomicU64, Clock, Key, Mutex, Ordering, lock};
use std::cell::Cell;
use std::fmt;
use std::sync::atomic::AtomicU32;

const NOBODY: u32 = u32::MAX;

/// Only its thread writes it. Another may see parts of two events, but then not twice running.
struct Beacon {
    time: AtomicU64,
    process: AtomicU32,
    /// Tells one event from a later one of the same process and time.
    batches: AtomicU64,
    /// The time and the process of GVT when the batch began.
    gvt: (AtomicU64, AtomicU32),
}

thread_local! {
    static BEACON: Beacon = const {
        Beacon { time: AtomicU64::new(0), process: AtomicU32::new(NOBODY), batches: AtomicU64::new(0), gvt: (AtomicU64::new(0), AtomicU32::new(NOBODY)) }
    };
    /// The clock of the run, while a [`Lookout`] follows this thread.
    static CLOCK: Cell<Option<Clock>> = const { Cell::new(None) };
}

#[inline(always)]
pub(crate) fn show(key: &Key) {
    BEACON.with(|beacon| {
        beacon.time.store(key.time, Ordering::Relaxed);
        beacon.process.store(key.target, Ordering::Relaxed);
    });
}

#[inline(always)]
pub(crate) fn hide() {
    BEACON.with(|beacon| beacon.process.store(NOBODY, Ordering::Relaxed));
}

#[inline(always)]
pub(crate) fn begin_batch(gvt: &Key) {
    BEACON.with(|beacon| {
        beacon.batches.store(beacon.batches.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        beacon.gvt.0.store(gvt.time, Ordering::Relaxed);
        beacon.gvt.1.store(gvt.target, Ordering::Relaxed);
    });
}

/// An event in its forward form. It prints without allocating.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sighting {
    process: u32,
    time: u64,
    clock: Clock,
    batch: u64,
    pub lead: Lead,
}

/// How far an event is ahead of GVT.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lead {
    /// It has the time and the process of GVT.
    None,
    Tie,
    Later,
}

impl fmt::Display for Sighting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "process {} at time {}", self.process, self.clock.read(self.time))
    }
}

/// What every report on a speculative event ends with.
pub(crate) const ADVICE: &str = "Speculation can show a handler a state that no sequential run reaches; if \
    `--synch=sequential` works, that is the cause. Put #[reversible] on the function that loops or recurses, or \
    assert what it relies on, and set `overflow-checks = true` in the profile if an integer may have wrapped.";

impl Beacon {
    fn read(&self, clock: Clock) -> Option<Sighting> {
        let process = self.process.load(Ordering::Relaxed);
        let [time, batch] = [&self.time, &self.batches].map(|part| part.load(Ordering::Relaxed));
        let lead = if time > self.gvt.0.load(Ordering::Relaxed) {
            Lead::Later
        } else if process == self.gvt.1.load(Ordering::Relaxed) {
            Lead::None
        } else {
            Lead::Tie
        };
        (process != NOBODY).then_some(Sighting { process, time, clock, batch, lead })
    }
}

/// The event that the calling thread is in, if it is followed.
#[cfg(unix)]
pub(crate) fn own_sighting() -> Option<Sighting> {
    BEACON.with(|beacon| beacon.read(CLOCK.get()?))
}

/// Reads the beacons of other threads.
pub(crate) struct Lookout {
    clock: Clock,
    /// Their addresses.
    beacons: Mutex<Vec<usize>>,
}

impl Lookout {
    pub fn new(clock: Clock) -> Self {
        Self { clock, beacons: Mutex::default() }
    }

    /// Follows the calling thread during `work`.
    pub fn follow(&self, work: impl FnOnce()) {
        let address = BEACON.with(|beacon| std::ptr::from_ref(beacon).expose_provenance());
        lock(&self.beacons).push(address);
        let _leave = scopeguard::guard(CLOCK.replace(Some(self.clock)), |outer| {
            lock(&self.beacons).retain(|&other| other != address);
            CLOCK.set(outer);
        });
        work();
    }

    pub fn sightings(&self) -> Vec<Sighting> {
        // SAFETY: a beacon lives as long as its thread, which takes it off the list, under this lock, before it
        // leaves `follow`. An `Arc` needs no `unsafe`, but would cost each event a load.
        let beacon = |&address: &usize| unsafe { &*std::ptr::with_exposed_provenance::<Beacon>(address) };
        lock(&self.beacons).iter().filter_map(|address| beacon(address).read(self.clock)).collect()
    }
}
