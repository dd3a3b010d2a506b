//! Which threads are working, and which partitions each of them serves.
//!
//! The assignment is advice: a partition is behind a lock, so two threads that both think it theirs, for the
//! moment that one has not yet seen a change, do no harm. What it must ensure is that some thread stays,
//! and that every partition has a thread once all have seen the newest version.

use crate::engine::base::{AtomicU64, Mutex, Ordering, Padded, lock};

pub(super) struct Assignment {
    version: Padded<AtomicU64>,
    working: Mutex<Vec<bool>>,
    partitions: usize,
}

/// One thread's share of the partitions.
#[derive(Default)]
pub(super) struct Workload {
    version: u64,
    /// Its own partitions, and the orphans that it has adopted. They stay with it, and so in its cache.
    pub regular: Vec<usize>,
    /// Partitions to help with when it has nothing to do, because their thread has more than others.
    pub spare: Vec<usize>,
    /// How many threads are working.
    pub threads: usize,
}

impl Assignment {
    pub fn new(threads: usize, partitions: usize) -> Self {
        Self { version: Padded(AtomicU64::new(1)), working: Mutex::new(vec![true; threads]), partitions }
    }

    /// Takes a thread out of the assignment, unless it is the last.
    pub fn leave(&self, thread: usize) -> bool {
        let mut working = lock(&self.working);
        let others = working.iter().filter(|&&works| works).count() > 1;
        if others {
            working[thread] = false;
            self.version.0.fetch_add(1, Ordering::Relaxed);
        }
        others
    }

    pub fn rejoin(&self, thread: usize) {
        let mut working = lock(&self.working);
        working[thread] = true;
        self.version.0.fetch_add(1, Ordering::Relaxed);
    }

    /// Brings the workload of a working thread up to date.
    #[inline]
    pub fn update(&self, thread: usize, workload: &mut Workload) {
        if self.version.0.load(Ordering::Relaxed) != workload.version {
            *workload = self.workload_of(thread);
        }
    }

    fn workload_of(&self, thread: usize) -> Workload {
        let working = lock(&self.working);
        let workers: Vec<usize> = (0..working.len()).filter(|&other| working[other]).collect();
        let mut shares = vec![Vec::new(); working.len()];
        let mut orphans = Vec::new();
        for partition in 0..self.partitions {
            let home = partition * working.len() / self.partitions;
            if working[home] { &mut shares[home] } else { &mut orphans }.push(partition);
        }
        for (orphan, &adopter) in orphans.into_iter().zip(workers.iter().cycle()) {
            shares[adopter].push(orphan);
        }
        let own = shares[thread].len();
        let spare = shares.iter().filter(|share| share.len() > own).filter_map(|share| share.last());
        Workload {
            version: self.version.0.load(Ordering::Relaxed),
            spare: spare.copied().collect(),
            regular: std::mem::take(&mut shares[thread]),
            threads: workers.len(),
        }
    }
}
