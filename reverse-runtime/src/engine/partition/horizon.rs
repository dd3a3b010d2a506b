//! How far a partition may go, which is all that tells one mode from another.

use super::Partition;
use crate::engine::base::{Clock, Key, Time};
use crate::engine::config::{Mode, Settings};
use crate::engine::exchange::Notice;
use crate::engine::model::Process;

/// Events below `safe` run as written, since nothing earlier can still arrive. Those from there up to `limit`
/// run in the forward form, so that they can be undone.
pub(super) struct Horizon {
    pub safe: Key,
    pub limit: Key,
}

impl<P: Process> Partition<P> {
    pub(super) fn horizon(&mut self, mode: Mode, settings: &Settings) -> Horizon {
        let Notice { gvt, limit, .. } = self.notice;
        // The earliest event of all can always run, so there is always progress.
        let up_to = |time: u64| Key::before(time).max(gvt.next()).min(limit);
        if mode == Mode::Optimistic {
            let (clock, optimism) = (settings.clock, Time::Float(settings.max_optimism));
            return Horizon { safe: Key::MIN, limit: up_to(clock.after(gvt.time, clock.bits(optimism))) };
        } else if self.ctx.layout.partitions == 1 {
            return Horizon { safe: limit, limit };
        }
        self.ctx.enforce_lookahead(settings);
        let safe = up_to(self.safe_time(mode, settings.lookahead())).min(self.mail.in_transit);
        Horizon { safe, limit: safe }
    }

    /// The time before which a conservative protocol knows that nothing more will be sent here.
    fn safe_time(&self, protocol: Mode, lookahead: u64) -> u64 {
        let gvt = self.notice.gvt.time;
        // Whatever is sent from now on comes from an event at or after GVT.
        let window_end = self.ctx.clock.after(gvt, lookahead);
        match (protocol, self.ctx.clock) {
            (Mode::Quanta, Clock::Float) => {
                let [gvt, lookahead, window_end] = [gvt, lookahead, window_end].map(f64::from_bits);
                // With no lookahead the quantum's end is NaN, which `min` ignores.
                window_end.min(((gvt / lookahead).floor() + 1.0) * lookahead).to_bits()
            }
            (Mode::Quanta, Clock::Ticks) => (gvt - gvt % lookahead.max(1)).saturating_add(lookahead),
            // Across a gap in time, promises would creep by one lookahead a message. GVT leaps it.
            (Mode::NullMessage, _) => self.mail.least_promise().max(window_end),
            _ => window_end,
        }
    }

    /// Tells the other partitions how long nothing more will come from here, given what is safe here.
    pub(super) fn promise(&mut self, safe: &Key, lookahead: u64) {
        let time = self.ctx.clock.after(self.floor().min(*safe).time, lookahead);
        // A promise must not let the others run past a stop, of which they learn only with the next GVT.
        self.mail.promise(time.min(self.ctx.first_stop().limit.time));
    }
}
