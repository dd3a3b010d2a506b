//! The conservative protocols: each finds a horizon, before which no more events can arrive.

use super::Partition;
use crate::engine::key::Key;
use crate::engine::{Mode, Process};

impl<P: Process> Partition<P> {
    pub(super) fn run_conservatively(&mut self, protocol: Mode, lookahead: f64, batch: usize) {
        let gvt = self.reporter.gvt;
        // Whatever is sent from now on comes from an event at or after GVT.
        let window_end = gvt.time() + lookahead;
        let horizon = match protocol {
            _ if self.ctx.layout.partitions == 1 => f64::INFINITY,
            // With no lookahead this is NaN, which `min` ignores.
            Mode::Quanta => window_end.min(((gvt.time() / lookahead).floor() + 1.0) * lookahead),
            // Across a gap in time, promises would creep by one lookahead a message. GVT leaps it.
            Mode::NullMessage => {
                self.post.promises.iter().copied().fold(f64::INFINITY, f64::min).max(window_end)
            }
            _ => window_end,
        };
        // The earliest event of all is safe whatever the lookahead, so there is always progress.
        let limit = Key::before(horizon).max(gvt.next()).min(self.post.in_transit);
        self.ctx.enforce_lookahead(lookahead);
        self.attempt(|partition| partition.run_for_good(&limit, batch));
        if protocol == Mode::NullMessage {
            let earliest = self.post.floor().time().min(horizon);
            self.promise(earliest + lookahead);
        }
    }

    /// Tells every other partition that nothing more will come from here before `time`.
    fn promise(&mut self, time: f64) {
        if time > self.promised {
            self.promised = time;
            let here = self.ctx.layout.here;
            for other in (0..self.ctx.layout.partitions).filter(|&other| other != here) {
                self.post.outbox(other).promises.push((here, time));
            }
        }
    }
}
