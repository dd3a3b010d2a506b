mod lookahead;
mod placing;
mod predicting;
mod reading;

use crate::profile::{Channel, Work};
use crate::{Costs, Profile};

/// Makes a load the number of events, and leaves messages and synchronisation free.
const UNIT: Costs = Costs { event: 1.0, message: 0.0, sync: 0.0 };

/// A run of 100 time units with no critical path. A channel is from, to, events and least delay.
fn profile(events: &[u64], channels: impl IntoIterator<Item = (u32, u32, u64, f64)>) -> Profile {
    let work = |events| Work { events, handler_nanos: 0 };
    let channel = |(from, to, events, least_delay)| Channel { from, to, events, least_delay };
    Profile {
        time: 100.0,
        critical_path: work(0),
        processes: events.iter().copied().map(work).collect(),
        channels: channels.into_iter().map(channel).collect(),
    }
}

/// Each process sends `traffic(process)` events to the next.
fn ring(events: &[u64], traffic: impl Fn(u32) -> u64) -> Profile {
    let size = events.len() as u32;
    profile(events, (0..size).map(|from| (from, (from + 1) % size, traffic(from), 1.0)))
}
