//! Timing a handler, without the clock's own cost or the time that its thread was descheduled.

use crate::engine::base::os;
use std::cell::Cell;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// Asking how long a thread has run takes a system call, so only an event longer than this is doubted.
const DOUBTFUL: Duration = Duration::from_micros(20);
/// The answer before an event is at most this old.
const FRESH: Duration = Duration::from_micros(100);

thread_local! {
    /// A moment, and how long this thread had run by then.
    static MARK: Cell<Option<(Instant, Option<Duration>)>> = const { Cell::new(None) };
}

/// What an empty handler measures.
static OVERHEAD: LazyLock<Duration> = LazyLock::new(|| {
    let mut samples: [Duration; 201] = std::array::from_fn(|_| Instant::now().elapsed());
    *samples.select_nth_unstable(100).1
});

pub(super) struct Stopwatch(Instant);

impl Stopwatch {
    #[inline]
    pub fn start() -> Self {
        let now = Instant::now();
        if MARK.get().is_some_and(|(moment, _)| now - moment < FRESH) {
            return Self(now);
        }
        let ran = os::thread_time();
        let now = Instant::now();
        MARK.set(Some((now, ran)));
        Self(now)
    }

    /// Returns nanoseconds.
    #[inline]
    pub fn stop(self) -> u64 {
        let mut took = self.0.elapsed();
        if took > DOUBTFUL
            && let Some((moment, Some(before))) = MARK.take()
            && let Some(ran) = os::thread_time()
        {
            took = took.min(ran.saturating_sub(before + (self.0 - moment)));
        }
        took.saturating_sub(*OVERHEAD).as_nanos() as u64
    }
}
