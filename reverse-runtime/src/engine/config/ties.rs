//! Whose event comes first among those of one time, depth and priority.

use crate::engine::base::Key;
use crate::inspect::mix;

/// Gives each sender its place in a key.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Ties {
    /// The place is the sender's number.
    #[default]
    BySender,
    /// The places are shuffled anew for each time and depth. A Feistel network does that, since it can be run
    /// backwards, and so a key needs no room for both the place and the number.
    Fair { seed: u64 },
}

const ROUNDS: [u64; 4] = [0, 1, 2, 3];

impl Ties {
    #[inline]
    pub fn place(self, sender: u32, time: u64, depth: u32) -> u32 {
        self.shuffle(sender, time, depth, ROUNDS.into_iter())
    }

    /// The inverse of [`place`](Self::place).
    #[inline]
    pub fn sender(self, place: u32, time: u64, depth: u32) -> u32 {
        self.shuffle(place, time, depth, ROUNDS.into_iter().rev())
    }

    /// The process that sent the event with this key.
    #[inline]
    pub fn sender_of(self, key: &Key) -> u32 {
        if self == Self::BySender || key.serial == Key::HOOK_SERIAL {
            return key.sender;
        }
        self.sender(key.sender, key.time, key.depth())
    }

    #[inline]
    fn shuffle(self, mut bits: u32, time: u64, depth: u32, rounds: impl Iterator<Item = u64>) -> u32 {
        let Self::Fair { seed } = self else { return bits };
        let secret = mix(mix(seed, depth.into()), time);
        for round in rounds {
            // One half is changed by a hash of the other, which doing it again undoes.
            let shift = 16 * (round % 2);
            let other = u64::from(bits >> (16 - shift) & 0xffff);
            bits ^= (mix(secret, round << 16 | other) as u32 & 0xffff) << shift;
        }
        bits
    }
}
