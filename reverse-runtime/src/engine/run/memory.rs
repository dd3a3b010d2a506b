//! Holding a run to its memory limit, and to what the system allows.

use crate::engine::base::memory::Gauge;
use crate::engine::base::{ErrorKind, os};
use crate::engine::config::Settings;
use std::time::{Duration, Instant};

/// A rank cannot go on sequentially, so this many rounds with next to no speculation have to show that the
/// model itself does not fit.
const ROUNDS_OVER_LIMIT: u32 = 16;

pub(super) struct MemoryWatch {
    system: Gauge,
    /// Whether memory is so short that speculation should be minimal.
    pub is_short: bool,
    /// The program's memory, and when it was read.
    resident: (usize, Option<Instant>),
    /// For how many rounds running memory has been over the limit.
    rounds_over_limit: u32,
}

impl MemoryWatch {
    pub fn new() -> Self {
        Self { system: Gauge::new(), is_short: false, resident: (0, None), rounds_over_limit: 0 }
    }

    /// Whether a second copy of what the engine holds would fit.
    pub fn has_room_for(&self, engine_bytes: usize) -> bool {
        !self.is_short && engine_bytes < self.system.room
    }

    /// Looks at the memory once a round. Returns whether the run must go on sequentially.
    pub fn check(
        &mut self,
        settings: &Settings,
        engine_bytes: usize,
        is_speculating: bool,
        now: Instant,
    ) -> Result<bool, ErrorKind> {
        self.system.check(now)?;
        let Some(limit) = settings.memory_limit else { return Ok(false) };
        if settings.owns_program
            && self.resident.1.is_none_or(|read| read.elapsed() > Duration::from_millis(2))
        {
            self.resident = (os::resident_memory().unwrap_or(0), Some(Instant::now()));
        }
        let needed = engine_bytes.max(self.resident.0);
        self.is_short = needed > limit / 4 * 3;
        if needed <= limit {
            self.rounds_over_limit = 0;
            Ok(false)
        } else if is_speculating && self.rounds_over_limit < ROUNDS_OVER_LIMIT {
            // Only a run with no speculation can show that the model itself does not fit.
            self.resident = (0, None);
            self.rounds_over_limit += 1;
            Ok(settings.ranks == 1)
        } else {
            Err(ErrorKind::OutOfMemory { needed, limit: Some(limit) })
        }
    }
}
