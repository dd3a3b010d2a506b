//! Abandoning a speculative event that takes too much time, memory or stack.
//!
//! An event that runs too early may see a state that no sequential run reaches, and never return. Generated code
//! [polls](crate::poll), and every so many polls [`look`] measures what the event has taken.

use crate::engine::base::panics::Panic;
use crate::engine::base::{AtomicBool, Ordering, os};
use crate::poll;
use std::cell::Cell;
use std::panic::resume_unwind;
use std::time::{Duration, Instant};

/// The fewest and the most polls between two looks, while those come quickly.
const FIRST_STRIDE: u32 = 8;
const LONGEST_STRIDE: u32 = 256;
/// The stack alone is cheap to look at, and a recursion may begin amid a stride.
const STACK_STRIDE: u32 = 64;
const QUICK: Duration = Duration::from_micros(50);
/// The stride grows only while the stack grows by less than this between looks.
const SMALL_FRAMES: usize = 16 << 10;
/// Asking the system is slow, so it is done this seldom.
const MEASURE_EVERY: Duration = Duration::from_micros(500);

static HAS_ABANDONED: AtomicBool = AtomicBool::new(false);

/// What events may take before one is abandoned.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub time: Duration,
    /// How much the whole program may grow meanwhile. That counts the log, and all that saved values own.
    pub memory: usize,
    pub stack: usize,
}

/// What the looks have seen since [`watch`] was called.
#[derive(Clone, Copy)]
struct Seen {
    stride: u32,
    depth: usize,
    /// The time of the last look, and that of the last measurement or else the first look.
    times: Option<(Instant, Instant)>,
    first: Option<Usage>,
}

#[derive(Clone, Copy)]
struct Usage {
    clock: Instant,
    ran: Option<Duration>,
    resident: Option<usize>,
}

thread_local! {
    /// With the address from which the stack is measured.
    static ALLOWANCE: Cell<Option<(Allowance, usize)>> = const { Cell::new(None) };
    static SEEN: Cell<Option<Seen>> = const { Cell::new(None) };
    /// What is left of the stride after the next look.
    static REST: Cell<u32> = const { Cell::new(0) };
    static THROWS: Cell<u32> = const { Cell::new(0) };
}

struct Abandoned;

#[inline(always)]
fn stack_address() -> usize {
    let local = 0_u8;
    std::hint::black_box(&raw const local).addr()
}

/// Sets what each [`watch`] on this thread allows from now on.
#[inline]
pub(crate) fn allow(allowance: Allowance) {
    ALLOWANCE.set(Some((allowance, stack_address())));
}

/// Runs forward forms, and says how often one was told to unwind. `work` must catch that.
#[inline(always)]
pub(crate) fn watch<T>(work: impl FnOnce() -> T) -> (T, u32) {
    SEEN.set(None);
    REST.set(0);
    (poll::exposed(FIRST_STRIDE, work), THROWS.take())
}

/// Runs a simulation, which may be within a handler of another.
pub(crate) fn apart<T>(work: impl FnOnce() -> T) -> T {
    let (_shield, outer) = (poll::shield(), (ALLOWANCE.get(), SEEN.get(), THROWS.take()));
    let result = work();
    ALLOWANCE.set(outer.0);
    SEEN.set(outer.1);
    THROWS.set(outer.2);
    result
}

pub(crate) fn is_abandonment(panic: &Panic) -> bool {
    panic.is::<Abandoned>()
}

/// Whether any run of this program has abandoned an event.
pub(crate) fn has_abandoned() -> bool {
    HAS_ABANDONED.load(Ordering::Relaxed)
}

/// Unwinds, or returns the number of polls until the next look.
pub(crate) fn look() -> u32 {
    let Some((allowance, base)) = ALLOWANCE.get() else { return LONGEST_STRIDE };
    let depth = base.abs_diff(stack_address());
    let mut rest = REST.take();
    if rest == 0 || depth > allowance.stack {
        rest = measure(&allowance, depth);
    }
    REST.set(rest.saturating_sub(STACK_STRIDE));
    rest.min(STACK_STRIDE)
}

/// Unwinds, or returns the next stride.
#[inline(never)]
fn measure(allowance: &Allowance, depth: usize) -> u32 {
    let mut seen = Seen { stride: FIRST_STRIDE, depth, times: None, first: None };
    let mut is_over = THROWS.get() > 0 || depth > allowance.stack;
    if let Some(before) = SEEN.get() {
        let now = Instant::now();
        let (looked, mut measured) = before.times.unwrap_or((now, now));
        let is_quick = now - looked < QUICK && depth < before.depth + SMALL_FRAMES;
        seen.stride = match is_quick {
            // Nothing has been timed yet.
            true if before.times.is_none() => before.stride,
            true => LONGEST_STRIDE.min(4 * before.stride),
            false => before.stride.div_ceil(4),
        };
        seen.first = before.first;
        if now - measured >= MEASURE_EVERY {
            let usage = Usage { clock: now, ran: os::thread_time(), resident: os::resident_memory() };
            is_over |= usage.exceeds(seen.first.get_or_insert(usage), allowance);
            measured = now;
        }
        seen.times = Some((now, measured));
    }
    SEEN.set(Some(seen));
    if is_over {
        THROWS.set(THROWS.get().saturating_add(1));
        HAS_ABANDONED.store(true, Ordering::Relaxed);
        resume_unwind(Box::new(Abandoned));
    }
    seen.stride
}

impl Usage {
    fn exceeds(&self, first: &Self, allowance: &Allowance) -> bool {
        // A thread that was descheduled has not run long.
        let time = self.ran.zip(first.ran).map_or(self.clock - first.clock, |(now, then)| now - then);
        let grown = self.resident.zip(first.resident).map_or(0, |(now, then)| now.saturating_sub(then));
        time > allowance.time || grown > allowance.memory
    }
}
