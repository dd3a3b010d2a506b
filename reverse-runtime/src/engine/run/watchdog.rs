//! A thread that notices a speculative event which does not return, in code that cannot be abandoned.

use crate::engine::base::beacon::{ADVICE, Lead, Lookout, Sighting};
use crate::engine::base::{interrupt, os};
use crate::engine::config::{Mode, Settings};
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// The exit code by which shells report Ctrl-C.
pub(crate) const INTERRUPTED: u8 = 130;

const TICK: Duration = Duration::from_millis(100);
/// The ticks after which an event is reported.
const WARN_AFTER: u32 = 30;
/// So is one during which the program has grown by this much, since it may be killed without a word.
const WARN_BYTES: usize = 1 << 30;
/// An interrupted run waits so many ticks for an event, or four times as long as the longest that has returned.
const GRACE: u32 = 20;
/// An event at the time of GVT is seldom early, so it gets this many times as long.
const TIE_FACTOR: u32 = 20;

pub(super) struct Watchdog {
    lookout: Arc<Lookout>,
    /// Dropping the sender ends the thread.
    thread: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Watchdog {
    /// One for a run in which events can come too early.
    pub fn new(settings: &Settings) -> Option<Self> {
        if settings.mode() != Mode::Optimistic || settings.partitions() * settings.ranks == 1 {
            return None;
        }
        let (lookout, (sender, receiver)) = (Arc::new(Lookout::new(settings.clock)), mpsc::channel());
        let (seen, is_interruptible) = (lookout.clone(), settings.is_interruptible);
        let watch = move || {
            let mut suspects = Suspects::default();
            while receiver.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                suspects.update(seen.sightings(), is_interruptible && interrupt::is_requested());
            }
        };
        let thread = thread::Builder::new().name("reverse-watchdog".to_owned()).spawn(watch);
        Some(Self { lookout, thread: thread.ok().map(|thread| (sender, thread)) })
    }

    /// Watches the calling thread during `work`.
    pub fn follow(&self, work: impl FnOnce()) {
        #[cfg(unix)]
        let work = || crate::engine::base::aborts::explained(work);
        self.lookout.follow(work);
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

#[derive(Default)]
struct Suspects {
    events: Vec<Suspect>,
    /// The most ticks that an event has taken and returned.
    longest: u32,
    /// The ticks since the interrupt.
    waited: u32,
    has_warned: bool,
}

struct Suspect {
    event: Sighting,
    ticks: u32,
    /// The program's memory when it was first seen.
    resident: usize,
}

impl Suspect {
    /// The ticks that count against it. The event at GVT cannot be early, however long it takes.
    fn overdue(&self) -> Option<u32> {
        match self.event.lead {
            Lead::None => None,
            Lead::Tie => Some(self.ticks / TIE_FACTOR),
            Lead::Later => Some(self.ticks),
        }
    }
}

impl Suspects {
    fn update(&mut self, sightings: Vec<Sighting>, is_interrupted: bool) {
        let resident = os::resident_memory().unwrap_or(0);
        for gone in self.events.extract_if(.., |suspect| !sightings.contains(&suspect.event)) {
            self.longest = self.longest.max(gone.ticks);
        }
        for event in sightings {
            match self.events.iter_mut().find(|suspect| suspect.event == event) {
                Some(suspect) => suspect.ticks += 1,
                None => self.events.push(Suspect { event, ticks: 0, resident }),
            }
        }
        self.waited += u32::from(is_interrupted);
        let overdue = self.events.iter().rev().filter_map(|suspect| Some((suspect, suspect.overdue()?)));
        let Some((oldest, ticks)) = overdue.max_by_key(|&(_, ticks)| ticks) else { return };
        let (event, seconds) = (oldest.event, (TICK * oldest.ticks).as_secs_f64());
        let report = format_args!("{event}: a speculative event has not returned for {seconds:.1} s");
        let usual = 4 * self.longest;
        if ticks.min(self.waited) > GRACE.max(usual) {
            let _ = writeln!(io::stderr(), "error: {report}, so the interrupt cannot wait for it. {ADVICE}");
            std::process::exit(INTERRUPTED.into());
        }
        let is_suspect = ticks > WARN_AFTER.max(usual) || resident > oldest.resident + WARN_BYTES;
        if is_suspect && !std::mem::replace(&mut self.has_warned, true) {
            let _ = writeln!(io::stderr(), "warning: {report}. {ADVICE}");
        }
    }
}
