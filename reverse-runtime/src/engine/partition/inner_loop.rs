//! The innermost loops: events that follow each other with no look at the rest of the queue.
//!
//! They are functions of their own, with the parts of a partition as separate arguments, so that the
//! compiler knows that a handler changes none of the others.

use super::history::{Blanks, Events, Record, RecordId};
use super::queue::Bottom;
use super::{Slot, keep_output};
use crate::engine::base::{Envelope, Key, beacon, os, overrun, panics};
use crate::engine::model::{Context, Process};
use crate::{Tape, poll};
use std::collections::BTreeMap;

/// The most events that are handled before their sends are routed.
pub(super) const MOST_UNROUTED: usize = 128;
/// How many events ahead a process is fetched into the cache.
const PREFETCH_DISTANCE: usize = 8;
/// Processes that take less memory than this stay in the cache by themselves.
const CACHED_BYTES: usize = 128 << 10;

/// Handles for good the first event of `bottom`, and those that can follow it, until `rest` are left. After
/// an [unusual](Context::unusual) one it stops, and leaves that to be kept.
#[inline(never)]
pub(super) fn for_good<P: Process>(
    bottom: &mut Bottom<P::Event>,
    slots: &mut [Slot<P>],
    ctx: &mut Context<P::Event>,
    rest: usize,
) {
    while let Some(envelope) = bottom.peek(0) {
        let slot = enter(&envelope.key, || bottom.peek(PREFETCH_DISTANCE), slots, ctx);
        slot.state.handle(&envelope.event, ctx);
        bottom.pop();
        if ctx.unusual {
            break;
        }
        slot.rng.clone_from(&ctx.rng);
        if !bottom.goes_on(rest, ctx.fence) {
            break;
        }
    }
}

/// Why a speculative loop ended. The context is left at the event at fault.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    /// It reached the fence, or its length.
    Plain,
    /// The next event comes before one that its process has handled.
    Straggler,
    /// The next event has run, but made a bad send.
    Fault,
    Panic,
    /// The next event has taken too much, and has undone itself.
    Abandoned,
}

/// Handles the last of `events`, which lie latest first, and those that can follow it, and fills in their
/// records. Only events up to `high_water` can be stragglers.
///
/// Returns their number, why they ended, and whether they are *tainted*: one of them was to be abandoned, but has
/// caught that and gone on.
#[inline(always)]
pub(super) fn speculatively<P: Process>(
    events: &[Envelope<P::Event>],
    slots: &mut [Slot<P>],
    ctx: &mut Context<P::Event>,
    blanks: &mut Blanks<'_, P::Event>,
    output: &mut BTreeMap<Key, String>,
    high_water: u64,
) -> (usize, End, bool) {
    let Blanks { records, first, sends, tape, journal, earlier } = blanks;
    let file_unusual = &mut |ctx: &mut Context<P::Event>, id: RecordId| {
        ctx.close_trace();
        journal.extend(ctx.journal.drain(..).map(|undo| (id, undo)));
        keep_output(ctx, output);
    };
    let rare = &mut Rare { first: *first, sends: *sends, high_water, earlier, file_unusual };
    // Counting in the loop would cost a store for each event.
    let count = |ctx: &Context<P::Event>| events.len() - events.partition_point(|event| event.key >= ctx.key);
    let (result, throws) =
        overrun::watch(|| panics::catch(|| fill_in(events, slots, ctx, records, tape, rare)));
    beacon::hide();
    let (done, end) = result.unwrap_or_else(|panic| {
        (count(ctx), if overrun::is_abandonment(&panic) { End::Abandoned } else { End::Panic })
    });
    (done, end, throws > u32::from(end == End::Abandoned))
}

/// Runs the forward form, which is abandoned only if it is known to survive that.
#[inline(always)]
pub(super) fn forward<P: Process>(
    state: &mut P,
    event: &P::Event,
    ctx: &mut Context<P::Event>,
    tape: &mut Tape,
) {
    let _shield = (!state.__can_be_abandoned()).then(poll::shield);
    state.handle_forward(event, ctx, tape);
}

/// What [`fill_in`] needs too seldom to keep it in registers.
struct Rare<'r, E> {
    first: RecordId,
    sends: usize,
    high_water: u64,
    earlier: &'r Events<'r, E>,
    file_unusual: &'r mut dyn FnMut(&mut Context<E>, RecordId),
}

#[inline(never)]
fn fill_in<P: Process>(
    events: &[Envelope<P::Event>],
    slots: &mut [Slot<P>],
    ctx: &mut Context<P::Event>,
    records: &mut [Record],
    tape: &mut Tape,
    rare: &mut Rare<'_, P::Event>,
) -> (usize, End) {
    let (mut events, mut id, mut end) = (events.iter(), rare.first, End::Plain);
    for record in records {
        let Some(envelope) = events.next_back() else { break };
        let slot = enter(&envelope.key, || events.clone().nth_back(PREFETCH_DISTANCE), slots, ctx);
        record.rng.clone_from(&ctx.rng);
        record.previous = slot.last;
        if envelope.key.time <= rare.high_water && rare.earlier.key(slot.last) > Some(&envelope.key) {
            end = End::Straggler;
            break;
        }
        beacon::show(&envelope.key);
        forward(&mut slot.state, &envelope.event, ctx, tape);
        if ctx.unusual {
            std::hint::cold_path();
            if ctx.fault.is_some() {
                end = End::Fault;
                break;
            }
            (rare.file_unusual)(ctx, id);
            ctx.unusual = false;
        }
        slot.rng.clone_from(&ctx.rng);
        (slot.last, id) = (id, id.plus(1));
        record.ends.log = tape.end_entry();
        record.ends.sends = rare.sends + ctx.sends.len();
        if events.as_slice().last().is_none_or(|next| next.key.time >= ctx.fence) {
            break;
        }
    }
    (id.since(rare.first), end)
}

/// Readies the context for an event, and returns its process.
#[inline(always)]
fn enter<'e, 's, P: Process<Event: 'e>>(
    key: &Key,
    upcoming: impl FnOnce() -> Option<&'e Envelope<P::Event>>,
    slots: &'s mut [Slot<P>],
    ctx: &mut Context<P::Event>,
) -> &'s mut Slot<P> {
    if slots.len() > CACHED_BYTES / size_of::<Slot<P>>()
        && let Some(upcoming) = upcoming()
    {
        let slot = slots.as_ptr().wrapping_add(ctx.layout.index_of(upcoming.key.target));
        for offset in (0..size_of::<Slot<P>>().min(256)).step_by(64) {
            os::prefetch(slot.wrapping_byte_add(offset));
        }
        os::prefetch(slot.wrapping_add(1).wrapping_byte_sub(1));
    }
    let index = ctx.layout.index_of(key.target);
    let slot = &mut slots[index];
    ctx.enter(*key, index, &slot.rng);
    slot
}
