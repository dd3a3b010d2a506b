//! A network between threads that stand for ranks, for tests. It delays whatever MPI may delay.

use super::launcher;
use super::network::{LONGEST_MESSAGE, Network};
use super::peers::{GONE, Peers};
use crate::engine::base::{Mutex, lock};
use crate::engine::exchange::Report;
use rng_reversible::Clcg4;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Barrier, Condvar};
use std::time::Duration;
use std::{mem, panic, thread};

/// The most messages that may be on their way from one rank to another.
const WINDOW: usize = 3;

/// Runs `program` once for each rank, as `mpirun` would, and returns what each returned.
pub fn on_simulated_ranks<T: Send>(ranks: usize, seed: u64, program: impl Fn() -> T + Sync) -> Vec<T> {
    let fabric = Arc::new(Fabric {
        inboxes: (0..ranks).map(|_| Mutex::default()).collect(),
        reductions: Mutex::default(),
        on_reduced: Condvar::new(),
        gathered: Mutex::new(vec![Vec::new(); ranks]),
        barrier: Barrier::new(ranks),
    });
    let start = |rank: usize| {
        let rng = Clcg4::seeded(seed, rank as u64);
        let network = SimulatedNetwork { rank, fabric: fabric.clone(), rng, reductions: 0 };
        let peers = Arc::new(Peers::new(rank, ranks, Box::new(network)));
        launcher::stand_for_rank(peers.clone());
        let _exit = scopeguard::guard((), |()| drop(peers.leave(GONE)));
        program()
    };
    thread::scope(|scope| {
        let threads = Vec::from_iter((0..ranks).map(|rank| scope.spawn(move || start(rank))));
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect()
    })
}

struct Fabric {
    /// For each receiver, the messages from each sender.
    inboxes: Vec<Mutex<BTreeMap<usize, VecDeque<Vec<u8>>>>>,
    /// By its number: how many ranks have joined a reduction, how many have its result, and the result.
    reductions: Mutex<BTreeMap<u64, (usize, usize, Report)>>,
    on_reduced: Condvar,
    gathered: Mutex<Vec<Vec<u8>>>,
    barrier: Barrier,
}

struct SimulatedNetwork {
    rank: usize,
    fabric: Arc<Fabric>,
    rng: Clcg4,
    reductions: u64,
}

impl Network for SimulatedNetwork {
    fn try_send(&mut self, to: usize, message: &mut Vec<u8>) -> bool {
        assert!(message.len() <= LONGEST_MESSAGE);
        let mut inbox = lock(&self.fabric.inboxes[to]);
        let queue = inbox.entry(self.rank).or_default();
        let has_room = queue.len() < WINDOW;
        if has_room {
            queue.push_back(mem::take(message));
        }
        has_room
    }

    fn is_flushed(&mut self) -> bool {
        true
    }

    /// Takes from a random sender, if at all, so that reductions and other senders overtake a message.
    fn receive(&mut self, message: &mut Vec<u8>) -> Option<usize> {
        let mut inbox = lock(&self.fabric.inboxes[self.rank]);
        let from = *inbox.keys().nth(self.rng.integer(0, inbox.len() + 2))?;
        let mut queue = inbox.remove(&from)?;
        *message = queue.pop_front()?;
        if !queue.is_empty() {
            inbox.insert(from, queue);
        }
        Some(from)
    }

    fn start_reduction(&mut self, report: Report) {
        self.reductions += 1;
        let mut reductions = lock(&self.fabric.reductions);
        let (joined, _, total) = reductions.entry(self.reductions).or_insert((0, 0, Report::NOTHING));
        (*joined, *total) = (*joined + 1, total.merge(report));
        if *joined == self.fabric.inboxes.len() {
            self.fabric.on_reduced.notify_all();
        }
    }

    fn poll_reduction(&mut self) -> Option<Report> {
        let (mut reductions, ranks) = (lock(&self.fabric.reductions), self.fabric.inboxes.len());
        let (joined, served, total) = reductions.get_mut(&self.reductions)?;
        let is_late = self.rng.integer(0, 2) == 0;
        if *joined < ranks && is_late {
            // There are more ranks than cores.
            drop(self.fabric.on_reduced.wait_timeout(reductions, Duration::from_micros(100) * ranks as u32));
            return None;
        } else if *joined < ranks || is_late {
            return None;
        }
        *served += 1;
        if *served < ranks { Some(*total) } else { reductions.remove(&self.reductions).map(|last| last.2) }
    }

    fn all_gather(&mut self, bytes: &[u8]) -> Result<Vec<Vec<u8>>, Vec<usize>> {
        lock(&self.fabric.gathered)[self.rank] = bytes.to_vec();
        self.fabric.barrier.wait();
        let all = lock(&self.fabric.gathered).clone();
        self.fabric.barrier.wait();
        Ok(all)
    }
}
