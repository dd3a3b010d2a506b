//! Which processes cause rollbacks.

use crate::engine::base::{put, take};
use crate::engine::model::Offence;
use std::collections::HashMap;

/// How many of the worst are kept in order.
const WORST: usize = 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Charges {
    pub stragglers: u64,
    pub anti_messages: u64,
    pub rolled_back_events: u64,
}

#[derive(Default)]
pub(super) struct Culprits {
    charges: HashMap<u32, Charges>,
    /// Those who have had most events undone, with that number, the worst first. Keeping it up to date
    /// spares each sample a look at all processes.
    worst: Vec<(u32, u64)>,
}

impl Culprits {
    pub fn note(&mut self, Offence { sender, is_anti_message, rolled_back_events }: Offence) {
        let (stragglers, anti_messages) = (u64::from(!is_anti_message), u64::from(is_anti_message));
        self.charge(sender, Charges { stragglers, anti_messages, rolled_back_events });
    }

    fn charge(&mut self, process: u32, more: Charges) {
        let charges = self.charges.entry(process).or_default();
        charges.stragglers += more.stragglers;
        charges.anti_messages += more.anti_messages;
        charges.rolled_back_events += more.rolled_back_events;
        let undone = charges.rolled_back_events;
        if self.worst.get(WORST - 1).is_none_or(|&(_, least)| undone > least) {
            self.worst.retain(|&(other, _)| other != process);
            self.worst.insert(self.worst.partition_point(|&(_, more)| more >= undone), (process, undone));
            self.worst.truncate(WORST);
        }
    }

    pub fn worst(&self) -> impl Iterator<Item = (u32, Charges)> {
        self.worst.iter().map(|(process, _)| (*process, self.charges[process]))
    }

    /// Turns the charges into bytes, and forgets them.
    pub fn pack(&mut self, bytes: &mut Vec<u8>) {
        self.worst.clear();
        put(self.charges.len() as u64, bytes);
        for (process, Charges { stragglers, anti_messages, rolled_back_events }) in self.charges.drain() {
            for word in [process.into(), stragglers, anti_messages, rolled_back_events] {
                put(word, bytes);
            }
        }
    }

    pub fn unpack(&mut self, bytes: &mut &[u8]) {
        for _ in 0..take(bytes) {
            let [process, stragglers, anti_messages, rolled_back_events] = [(); 4].map(|()| take(bytes));
            self.charge(process as u32, Charges { stragglers, anti_messages, rolled_back_events });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_are_those_of_a_full_sort() {
        let (mut culprits, mut totals) = (Culprits::default(), [0; 97]);
        for turn in 0..5000_u64 {
            let (sender, undone) = (turn * turn % 97, turn % 13 + 1);
            totals[sender as usize] += undone;
            culprits.note(Offence {
                sender: sender as u32,
                is_anti_message: false,
                rolled_back_events: undone,
            });
        }
        assert!(culprits.worst().all(|(id, charges)| charges.rolled_back_events == totals[id as usize]));
        totals.sort_by(|a, b| b.cmp(a));
        assert!(culprits.worst().map(|(_, charges)| charges.rolled_back_events).eq(totals[..WORST].to_vec()));
    }
}
