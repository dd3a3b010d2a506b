//! Models that depend on what undo does not restore.

use super::{EVENTS, alone, asking, found};
use crate::script::{run_with_output, script};
use reverse_runtime::{Context, Mode, Process, Simulation, reversible};
use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Weak};
use std::time::Instant;

type Fixed = BuildHasherDefault<DefaultHasher>;

#[derive(Debug, Default)]
struct Members<S> {
    set: HashSet<u32, S>,
    chosen: u32,
}

impl<S: BuildHasher> Members<S> {
    fn any(&self) -> u32 {
        self.set.iter().next().copied().unwrap_or(0)
    }
}

ticking!(
    Members<Fixed>,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        self.set.insert(*tick);
        self.chosen = self.any();
    }
);

ticking!(
    Members<RandomState>,
    fn handle(&mut self, tick: &u32, ctx: &mut Context<u32>) {
        self.set.insert(*tick);
        ctx.output(self.any());
    }
);

#[test]
fn finds_the_order_of_a_hash_table() {
    assert_eq!(found(alone::<Members<Fixed>>()).1, "state.chosen");
    assert_eq!(found(alone::<Members<RandomState>>()).1, "output");
}

#[derive(Debug, Default)]
struct Buffer(Vec<u32>);

impl Buffer {
    fn room(&self) -> usize {
        self.0.capacity() - self.0.len()
    }
}

ticking!(
    Buffer,
    fn handle(&mut self, tick: &u32, ctx: &mut Context<u32>) {
        if *tick == 7 {
            ctx.send(0, 0.5, 1000 + self.room() as u32);
        }
        self.0.push(*tick);
    }
);

#[test]
fn finds_a_capacity_and_names_the_first_event_that_shows_it() {
    let error = alone::<Buffer>().mode(Mode::Check).run().unwrap_err().to_string();
    let start = "process 0 at time 7: after a rollback, redoing event 7 leaves `sends[0].event` as 2018";
    assert_eq!(error, format!("{start}, but it should be 1002"));
}

#[test]
fn finds_a_capacity_that_a_copy_has_lost() {
    let model = script(1, |(list, room): &mut (Vec<u32>, usize), event: Option<&()>, ctx| {
        list.extend(event.map(|()| 1));
        *room = if ctx.now() == 300.0 { list.capacity() } else { 0 };
        ctx.send(0, 1.0, ());
    });
    assert_eq!(found(model.end(600.0)), (300.0, "state.1".into()));
}

/// It never grows, and each cycle of ten events starts from the same layout. So neither undoing one event nor
/// undoing all shows anything.
#[derive(Debug)]
struct Ring {
    waiting: VecDeque<u32>,
    unwrapped: usize,
}

impl Ring {
    fn before_the_wrap(&self) -> usize {
        self.waiting.as_slices().0.len()
    }
}

ticking!(
    Ring,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        match tick % 10 {
            1 => self.waiting.push_back(*tick),
            2 | 3 => self.waiting.push_front(*tick),
            5 => self.unwrapped = self.before_the_wrap(),
            6 => self.waiting.clear(),
            _ => {}
        }
    }
);

#[test]
fn finds_where_a_deque_wraps() {
    let model = Simulation::new(1, |_| Ring { waiting: VecDeque::with_capacity(8), unwrapped: 0 });
    assert_eq!(found(model).1, "state.unwrapped");
}

#[derive(Debug, Default)]
struct Lease {
    holder: Option<Arc<u32>>,
    watcher: Weak<u32>,
    seen: usize,
}

impl Lease {
    fn granted(tick: u32) -> (Option<Arc<u32>>, Weak<u32>) {
        let holder = Arc::new(tick);
        (Some(holder.clone()), Arc::downgrade(&holder))
    }

    fn is_held(&self) -> bool {
        self.watcher.upgrade().is_some()
    }
}

ticking!(
    Lease,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        match tick {
            1 => (self.holder, self.watcher) = Lease::granted(*tick),
            2 => self.holder = None,
            500 => self.seen = usize::from(self.is_held()),
            _ => {}
        }
    }
);

#[derive(Debug, Default)]
struct Copies {
    original: Arc<u32>,
    copy: Option<Arc<u32>>,
    owners: usize,
}

impl Copies {
    fn count(&self) -> usize {
        Arc::strong_count(&self.original)
    }
}

ticking!(
    Copies,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        match tick {
            1 => self.copy = Some(self.original.clone()),
            2 => self.copy = None,
            500 => self.owners = self.count(),
            _ => {}
        }
    }
);

#[test]
fn finds_what_a_log_keeps_alive() {
    assert_eq!(found(alone::<Lease>()), (500.0, "state.seen".into()));
    assert_eq!(found(alone::<Copies>()), (500.0, "state.owners".into()));
}

#[test]
fn finds_a_panic_that_only_a_log_causes() {
    let model = script(1, |(holder, watcher): &mut (Option<Arc<u8>>, Weak<u8>), event: Option<&()>, ctx| {
        match (event, ctx.now()) {
            (None, _) => *watcher = Arc::downgrade(holder.insert(Arc::new(1))),
            (_, 1.0) => *holder = None,
            _ => assert!(watcher.upgrade().is_none()),
        }
        ctx.send(0, 1.0, ());
    });
    assert_eq!(found(model.end(5.0)), (2.0, "result".into()));
}

#[test]
fn finds_statics_locks_generators_and_clocks() {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    static GREATEST: AtomicU32 = AtomicU32::new(0);
    static SEEN: Mutex<Vec<u32>> = Mutex::new(Vec::new());
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    let helpers: [fn(u32) -> u32; 5] = [
        |_| NEXT.fetch_add(1, Relaxed),
        // These two answer the same when one event is repeated.
        |tick| GREATEST.fetch_max(tick, Relaxed).max(tick),
        |tick| {
            let mut seen = SEEN.lock().unwrap();
            if !seen.contains(&tick) {
                seen.push(tick);
            }
            seen.len() as u32
        },
        |_| rand::random(),
        |_| START.elapsed().subsec_nanos(),
    ];
    for helper in helpers {
        assert_eq!(found(asking(helper)), (1.0, "state.answer".into()));
    }
}

#[derive(Debug, Default)]
struct Meter {
    readings: Mutex<u32>,
    last: u32,
}

impl Meter {
    fn read(&self, tick: u32) -> u32 {
        *self.readings.lock().unwrap() += u32::from(tick == 9);
        tick
    }
}

ticking!(
    Meter,
    fn handle(&mut self, tick: &u32, ctx: &mut Context<u32>) {
        self.last = self.read(*tick);
        ctx.output(tick);
    }
);

#[test]
fn finds_a_lock_in_the_state_and_writes_the_output_before_it() {
    assert_eq!(found(alone::<Meter>()), (9.0, "state.readings.data".into()));
    let (error, output) = run_with_output(Simulation::new(2, |_| Meter::default()).mode(Mode::Check));
    assert_eq!(error.unwrap_err().process(), Some(0));
    assert!(
        output.starts_with("1\n1\n2\n2\n") && output.contains("8\n8\n") && !output.contains("10"),
        "{output}"
    );
}
