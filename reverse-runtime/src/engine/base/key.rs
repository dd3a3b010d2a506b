//! The one order of events, which depends on neither placement nor protocol.

use std::cmp::Ordering;

/// An event's place in the order, and its target. Keys sort by time, tie, sender and serial.
///
/// A key also serves as an anti-message: see [`Key::anti`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
// In this order the compiler copies a key in aligned pieces; overlapping ones stall the event loop.
#[repr(C)]
pub(crate) struct Key {
    /// Bits that sort as the time does. The clock says what they mean.
    pub time: u64,
    /// Breaks ties in time. Above, the number of ancestors at this same time, so that a child sorts after its
    /// parent. Below, the priority.
    pub tie: u64,
    /// With fair ties, the sender's place in an order that is drawn anew for each time and depth.
    pub sender: u32,
    pub target: u32,
    /// Counts the sends of the sender's partition, and never goes back. Its value varies from run to
    /// run, but it is compared only between sends of one process, which it keeps in order. It also
    /// tells a send apart from the same send repeated after a rollback. Odd, except in anti-messages.
    pub serial: u64,
}

impl Ord for Key {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let rest = |key: &Self| (key.tie, key.sender, key.serial, key.target);
        self.time.cmp(&other.time).then_with(|| rest(self).cmp(&rest(other)))
    }
}

impl PartialOrd for Key {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        if self.time == other.time { self.cmp(other).is_lt() } else { self.time < other.time }
    }
}

impl Key {
    pub const MIN: Self = Self::before(0);
    pub const MAX: Self = Self { time: u64::MAX, tie: u64::MAX, sender: u32::MAX, ..Self::MIN };
    /// A bound above the start hooks, and below every event.
    pub const AFTER_STARTS: Self = Self { tie: 1, ..Self::MIN };
    /// Tells a start or finish hook from an event.
    pub const HOOK_SERIAL: u64 = 1;
    pub const FIRST_SERIAL: u64 = 3;

    /// A bound below every event at `time`, and above all earlier ones.
    pub const fn before(time: u64) -> Self {
        Self { time, tie: 0, sender: 0, serial: 0, target: 0 }
    }

    /// The place of a process's start hook: in process order, and before every event.
    pub fn start_of(process: u32) -> Self {
        Self { sender: process, target: process, serial: Self::HOOK_SERIAL, ..Self::MIN }
    }

    #[inline]
    pub fn tie(depth: u32, priority: i32) -> u64 {
        // Flipping all bits but the sign puts the highest priority first.
        u64::from(depth) << 32 | u64::from((priority ^ i32::MAX).cast_unsigned())
    }

    #[inline]
    pub fn depth(&self) -> u32 {
        (self.tie >> 32) as u32
    }

    pub fn priority(&self) -> i32 {
        self.tie as i32 ^ i32::MAX
    }

    /// The anti-message of this event. It sorts just before the event, so GVT cannot reach an event
    /// whose anti-message is still on its way.
    #[inline]
    pub fn anti(self) -> Self {
        Self { serial: self.serial - 1, ..self }
    }

    /// A bound above the events of this time and depth, and below all that they can send.
    pub fn after_ties(self) -> Self {
        Self { time: self.time, tie: self.tie | u64::from(u32::MAX), sender: u32::MAX, ..Self::MIN }
    }

    /// The next key up. For an anti-message, that is the event which it cancels.
    #[inline]
    pub fn next(self) -> Self {
        Self { serial: self.serial + 1, ..self }
    }
}

/// An event with its key.
pub(crate) struct Envelope<E> {
    pub key: Key,
    pub event: E,
}

/// A call of `Context::stop`. Of several, the least counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[repr(C)]
pub(crate) struct Stop {
    /// The event that made it.
    pub event: Key,
    /// Where the run ends if that event commits.
    pub limit: Key,
}

impl Stop {
    pub const NONE: Self = Self { event: Key::MAX, limit: Key::MAX };
}
