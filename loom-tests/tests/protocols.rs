//! The engine's own channel, GVT and hand-over code, compiled against loom, which tries the interleavings
//! and the stale reads that the memory model allows.

#[allow(dead_code)]
#[path = "../../reverse-runtime/src/engine/run/assignment.rs"]
mod assignment;
#[allow(dead_code)]
#[path = "../../reverse-runtime/src/engine/exchange/gvt.rs"]
mod gvt;
#[allow(dead_code)]
#[path = "../../reverse-runtime/src/engine/base/key.rs"]
mod key;
#[allow(dead_code)]
#[path = "../../reverse-runtime/src/engine/exchange/round.rs"]
mod round;
#[allow(dead_code)]
#[path = "../../reverse-runtime/src/engine/exchange/transport.rs"]
mod transport;

/// What those files import.
mod engine {
    pub mod base {
        pub(crate) use crate::key::*;
        pub use crate::sync::*;
    }
}

mod sync {
    pub use loom::sync::atomic::{AtomicBool, AtomicU64, Ordering};
    pub use loom::sync::{Mutex, MutexGuard};

    pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        mutex.lock().unwrap()
    }

    pub struct Padded<T>(pub T);
}

use assignment::{Assignment, Workload};
use gvt::{Gvt, Reporter};
use key::{Envelope, Key};
use loom::thread;
use round::{Notice, Report};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use sync::Mutex;
use transport::{Batch, Mailboxes, Transport};

fn check(model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = builder.preemption_bound.or(Some(3));
    builder.check(model);
}

/// Runs `work(0)` and `work(1)` at once.
fn on_two_threads<T: Send + Sync + 'static>(shared: &Arc<T>, work: fn(&T, usize)) {
    let theirs = shared.clone();
    let other = thread::spawn(move || work(&theirs, 1));
    work(shared, 0);
    other.join().unwrap();
}

fn batch_of(event: u32) -> Batch<u32> {
    Batch { events: vec![Envelope { key: Key::before(event.into()), event }], ..Batch::default() }
}

#[test]
fn a_mailbox_loses_nothing_and_keeps_each_senders_order() {
    check(|| {
        let mailboxes = Arc::new(Mailboxes::new(1));
        let senders = [[1, 2], [11, 12]].map(|events| {
            let mailboxes = mailboxes.clone();
            thread::spawn(move || events.iter().for_each(|&event| mailboxes.send(0, 0, &mut batch_of(event))))
        });
        let mut received = Batch::default();
        mailboxes.receive(0, &mut received);
        senders.into_iter().for_each(|sender| sender.join().unwrap());
        mailboxes.receive(0, &mut received);
        let mut events: Vec<_> = received.events.iter().map(|envelope| envelope.event).collect();
        events.sort_by_key(|event| event / 10);
        assert_eq!(events, [1, 2, 11, 12]);
    });
}

/// Two partitions pass one event to and fro, at times 1 to `LAST`, with the steps of the engine's loop.
struct Rally {
    partitions: [Mutex<(Batch<u32>, Reporter)>; 2],
    mailboxes: Mailboxes<u32>,
    gvt: Gvt<()>,
    assignment: Assignment,
    counts_sends: bool,
    /// The truth, kept out of loom's sight so that it orders nothing: the event's time, and whether GVT
    /// has ever passed it.
    time: AtomicU32,
    overtaken: AtomicBool,
}

const LAST: u32 = 3;

impl Rally {
    fn new(counts_sends: bool) -> Arc<Self> {
        Arc::new(Self {
            partitions: [batch_of(1), Batch::default()].map(|pending| Mutex::new((pending, Reporter::new()))),
            mailboxes: Mailboxes::new(2),
            gvt: Gvt::new(2, ()),
            assignment: Assignment::new(2, 2),
            counts_sends,
            time: AtomicU32::new(1),
            overtaken: AtomicBool::new(false),
        })
    }

    fn step(&self, here: usize) {
        let Ok(mut partition) = self.partitions[here].try_lock() else { return };
        let (pending, reporter) = &mut *partition;
        self.gvt.refresh(reporter);
        self.mailboxes.receive(here, pending);
        if let Some(Envelope { event, .. }) = pending.events.pop() {
            self.time.store(event + 1, SeqCst);
            if event < LAST {
                let mut batch = batch_of(event + 1);
                reporter.note_sent(if self.counts_sends { batch.floor() } else { Key::MAX });
                self.mailboxes.send(here, 1 - here, &mut batch);
            }
        }
        if self.gvt.is_due(reporter) {
            self.mailboxes.receive(here, pending);
            if self.gvt.report(reporter, &Report { least: pending.floor(), ..Report::NOTHING }, |(), _| {}) {
                let gvt = self.gvt.when_reported(|(), sum| sum.gvt()).unwrap();
                self.gvt.close(|()| {
                    let time = self.time.load(SeqCst);
                    self.overtaken.fetch_or(time <= LAST && gvt > Key::before(time.into()), SeqCst);
                    Some(Notice { gvt, ..Notice::FIRST })
                });
            }
        }
    }

    /// Takes a thread's turn at the partitions that the assignment gives it.
    fn serve(&self, thread: usize, workload: &mut Workload) {
        self.assignment.update(thread, workload);
        workload.regular.iter().for_each(|&partition| self.step(partition));
    }

    fn assert_ends(&self, threads: &[usize]) {
        for &thread in threads.iter().cycle().take(6 * threads.len()) {
            self.serve(thread, &mut Workload::default());
        }
        let mut reporter = Reporter::new();
        self.gvt.refresh(&mut reporter);
        assert_eq!(reporter.notice.gvt, Key::MAX);
    }
}

#[test]
fn gvt_never_passes_an_event_and_reaches_the_end() {
    check(|| {
        let rally = Rally::new(true);
        on_two_threads(&rally, |rally, thread| (0..3).for_each(|_| rally.step(thread)));
        rally.assert_ends(&[0, 1]);
        assert!(!rally.overtaken.load(SeqCst));
    });
}

#[test]
fn gvt_would_pass_an_event_if_senders_did_not_report_it() {
    static CAUGHT: AtomicBool = AtomicBool::new(false);
    check(|| {
        let rally = Rally::new(false);
        on_two_threads(&rally, |rally, thread| rally.step(thread));
        CAUGHT.fetch_or(rally.overtaken.load(SeqCst), SeqCst);
    });
    assert!(CAUGHT.load(SeqCst));
}

#[test]
fn the_last_thread_cannot_leave_and_serves_every_partition() {
    check(|| {
        let shared = Arc::new((Rally::new(true), [false; 2].map(AtomicBool::new)));
        on_two_threads(&shared, |(rally, left), thread| {
            rally.serve(thread, &mut Workload::default());
            left[thread].store(rally.assignment.leave(thread), SeqCst);
        });
        let (rally, left) = &*shared;
        let stayed: Vec<_> = (0..2).filter(|&thread| !left[thread].load(SeqCst)).collect();
        assert_eq!(stayed.len(), 1);
        rally.assert_ends(&stayed);
    });
}

#[test]
fn a_partition_can_change_threads_in_the_middle_of_a_round() {
    check(|| {
        let rally = Rally::new(true);
        on_two_threads(&rally, |rally, thread| {
            let mut workload = Workload::default();
            rally.serve(thread, &mut workload);
            if thread == 1 && rally.assignment.leave(thread) {
                rally.assignment.rejoin(thread);
            }
            rally.serve(thread, &mut workload);
        });
        rally.assert_ends(&[0, 1]);
        assert!(!rally.overtaken.load(SeqCst));
    });
}
