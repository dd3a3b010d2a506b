//! The counts and times of a run.

/// Declares [`Statistics`], so that its counts are listed once.
macro_rules! statistics {
    ($($(#[$doc:meta])* $count:ident,)+) => {
        /// Counts and times of a run. Only `committed_events` and `lost_delays` are the same from run to run.
        #[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub struct Statistics {
            $($(#[$doc])* pub $count: u64,)+
            /// The time taken to build and start the processes.
            pub setup_seconds: f64,
            /// The time from the first event to the last, without the pauses that the program has asked for.
            pub run_seconds: f64,
        }

        impl Statistics {
            /// Adds the counts of a partition or a rank that ran side by side with this one.
            pub(crate) fn add(&mut self, other: &Self) {
                $(self.$count += other.$count;)+
            }
        }
    };
}

statistics! {
    /// Events that happened for good.
    committed_events,
    /// Those of them that happened before the checkpoint from which the run was resumed.
    resumed_events,
    /// Sends and timers whose delay was above zero, yet too small to change the time.
    lost_delays,
    /// Events handled, whether they were then committed or rolled back.
    processed_events,
    /// Events undone.
    rolled_back_events,
    /// Events handled with a log, so that they could be undone.
    speculative_events,
    /// Times that a process went back.
    rollbacks,
    /// Sends that were cancelled.
    anti_messages,
    /// Messages that carried only a promise.
    null_messages,
    /// Events sent from one partition to another, cancelled ones included.
    remote_events,
    /// Those of them that went from one rank to another.
    rank_events,
    /// Anti-messages that went from one rank to another.
    rank_anti_messages,
    /// Messages of MPI that carried all this, and the output.
    rank_messages,
    /// Speculative events that panicked, made a bad send or were abandoned, and were held back.
    parked_events,
    /// Times that global virtual time was computed.
    gvt_rounds,
    /// Times that a thread gave up its core and left its partitions to the others.
    handovers,
    /// Times that an optimistic run went on sequentially for a while.
    sequential_stretches,
    /// Bits logged by all speculative events.
    log_bits,
    /// The most memory held for undoing, as the sum of each partition's peak.
    peak_history_bytes,
}

impl Statistics {
    /// Committed events per second, without set-up and pauses.
    pub fn event_rate(&self) -> f64 {
        if self.run_seconds > 0.0 { self.new_events() / self.run_seconds } else { 0.0 }
    }

    /// The share of processed events that were committed, from 0 to 1.
    pub fn efficiency(&self) -> f64 {
        if self.processed_events > 0 { self.new_events() / self.processed_events as f64 } else { 1.0 }
    }

    /// The mean size of a speculative event's log.
    pub fn log_bits_per_event(&self) -> f64 {
        self.log_bits as f64 / self.speculative_events.max(1) as f64
    }

    fn new_events(&self) -> f64 {
        (self.committed_events - self.resumed_events) as f64
    }

    /// Adds the counts of partitions that ran after these.
    pub(crate) fn append(&mut self, later: &Self) {
        let peak = self.peak_history_bytes.max(later.peak_history_bytes);
        self.add(later);
        self.peak_history_bytes = peak;
        self.committed_events = self.resumed_events + self.processed_events - self.rolled_back_events;
    }
}
