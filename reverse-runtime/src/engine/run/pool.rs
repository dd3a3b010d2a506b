//! Threads that outlive a stretch, so that a pause does not cost starting them and finding them cores again.
//!
//! The caller offers a job, does its own part, takes the offer back, and waits for the threads that have taken it
//! up. Taking it up and being counted happen under one lock. So no thread touches the job once the call returns.

#![allow(unsafe_code)]

use crate::engine::base::{Mutex, MutexGuard, lock, os};
use std::sync::{Arc, Condvar, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{io, mem};

/// A thread stays awake this long, since most pauses are over sooner than it could be woken.
const WAKEFUL: Duration = Duration::from_micros(100);

type Job<'j> = &'j (dyn Fn(usize) + Sync);

#[derive(Default)]
pub(super) struct Pool {
    board: Arc<Board>,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Default)]
struct Board {
    state: Mutex<State>,
    on_change: Condvar,
}

#[derive(Default)]
struct State {
    /// The job, and how many threads it is for.
    offer: Option<(Job<'static>, usize)>,
    /// Counts the offers, so that a thread takes each up once.
    offers: u64,
    at_work: usize,
    is_closed: bool,
}

impl Board {
    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut lock(&self.state));
        self.on_change.notify_all();
    }

    fn wait_for(&self, is_met: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let began = Instant::now();
        while began.elapsed() < WAKEFUL && !self.state.try_lock().is_ok_and(|state| is_met(&state)) {
            (0..16).for_each(|_| std::hint::spin_loop());
        }
        self.on_change
            .wait_while(lock(&self.state), |state| !is_met(state))
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, thread: usize) {
        let mut seen = 0;
        loop {
            let mut state = self.wait_for(|state| state.is_closed || state.offers != seen);
            seen = state.offers;
            if state.is_closed {
                return;
            } else if let Some((job, _)) = state.offer.filter(|&(_, threads)| thread < threads) {
                state.at_work += 1;
                drop(state);
                let _done = scopeguard::guard((), |()| self.change(|state| state.at_work -= 1));
                job(thread);
            }
        }
    }
}

impl Pool {
    /// Calls `job(0)`, and meanwhile `job(1)` up to `job(threads - 1)` on other threads. One that has not begun
    /// when `job(0)` returns is left out. If a thread cannot be started, `give_up` must make the others return.
    pub fn run(&mut self, threads: usize, job: Job<'_>, give_up: impl FnOnce(io::Error)) {
        if threads == 1 {
            return job(0);
        }
        let board = &self.board;
        let _withdraw = scopeguard::guard((), |()| {
            lock(&board.state).offer = None;
            drop(board.wait_for(|state| state.at_work == 0));
        });
        // SAFETY: only the lifetime changes. However this function ends, the guard first withdraws the job and
        // waits for all who have it. Scoped threads need no `unsafe`, but cost a start for each in every pause.
        let offered = unsafe { mem::transmute::<Job<'_>, Job<'static>>(job) };
        board.change(|state| (state.offer, state.offers) = (Some((offered, threads)), state.offers + 1));
        for thread in self.threads.len() + 1..threads {
            let spawn = |builder: thread::Builder| {
                let board = board.clone();
                builder.name(format!("reverse-{thread}")).spawn(move || board.serve(thread))
            };
            match os::with_like_stack(spawn) {
                Ok(thread) => self.threads.push(thread),
                Err(error) => return give_up(error),
            }
            // If the new thread is waiting for this core, let it move.
            thread::yield_now();
        }
        job(0);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.board.change(|state| state.is_closed = true);
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicU64, Ordering};

    #[test]
    fn no_thread_is_still_at_a_job_when_the_call_returns() {
        let (mut pool, mut helped) = (Pool::default(), 0);
        for turn in 0..400 {
            let (begun, ended, threads) = (AtomicU64::new(0), AtomicU64::new(0), 2 + turn % 7);
            let job = |thread| {
                assert!(thread < threads);
                begun.fetch_add(1, Ordering::SeqCst);
                thread::sleep(Duration::from_micros(if thread == 0 { turn as u64 % 3 * 50 } else { 300 }));
                ended.fetch_add(1, Ordering::SeqCst);
            };
            pool.run(threads, &job, |error| panic!("{error}"));
            let counts = [&begun, &ended].map(|count| count.load(Ordering::SeqCst));
            assert!(counts[0] == counts[1] && counts[0] <= threads as u64, "{counts:?}");
            helped += counts[0] - 1;
        }
        assert!(helped > 0);
    }
}
