//! A context with no engine behind it, for testing one process by itself.

use crate::engine::config::{Layout, Settings};
use crate::engine::model::Context;
use rng_reversible::Clcg4;

const PROCESSES: usize = 1024;
const STREAMS: usize = 16;

impl<E> Context<E> {
    /// What process 0 sees in its event of this number, counted from 0. It is the same each time.
    pub(crate) fn detached(event: usize) -> Self {
        let mut settings = Settings::new(PROCESSES);
        settings.streams = STREAMS;
        let mut context = Self::new(&settings, Layout::whole(PROCESSES));
        let stream = |index: usize| Clcg4::stream((event * STREAMS + index) as u64);
        context.key.time = (event as f64 + 1.0).to_bits();
        context.rng = stream(0);
        context.streams = (1..STREAMS).map(stream).collect();
        context
    }
}
