//! The check mode finds what undo does not restore, where only a helper without the attribute reads it. It passes
//! right models that look much the same.

use crate::script::{run_with_output, script};
use reverse_runtime::{Context, ErrorKind, Mode, Process, Simulation, Tape, reversible};
use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::{self, Debug};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Weak};
use std::time::Instant;

type Fixed = BuildHasherDefault<DefaultHasher>;

/// A process that handles the event n at time n.
macro_rules! ticking {
    ($name:ty, fn handle $parameters:tt $body:tt) => {
        #[reversible]
        impl Process for $name {
            type Event = u32;

            fn start(&mut self, ctx: &mut Context<u32>) {
                (1..=EVENTS).for_each(|tick| ctx.send(ctx.id(), tick.into(), tick));
            }

            fn handle $parameters $body
        }
    };
}

/// Too many for a rollback from the last to each.
const EVENTS: u32 = 600;

fn alone<P: Process + Default>() -> Simulation<'static, P> {
    Simulation::new(1, |_| P::default())
}

/// The time and the field of the difference that the check mode finds.
#[track_caller]
fn found<P: Process>(model: Simulation<'_, P>) -> (f64, String) {
    let error = run_with_output(model.mode(Mode::Check)).0.expect_err("the check found nothing");
    let ErrorKind::Mismatch { field, .. } = error.kind() else { panic!("{error}") };
    (error.time().unwrap(), field.clone())
}

#[track_caller]
fn assert_passes<'a, P: Process>(model: impl Fn() -> Simulation<'a, P>) {
    let (sequential, expected_output) = run_with_output(model());
    let (checked, output) = run_with_output(model().mode(Mode::Check));
    let (sequential, checked) = (sequential.unwrap(), checked.unwrap());
    assert_eq!((checked.digest(), output), (sequential.digest(), expected_output));
    assert_eq!(checked.statistics.committed_events, sequential.statistics.committed_events);
    assert!(checked.statistics.rolled_back_events > checked.statistics.committed_events);
}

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

/// Keeps what a function gives for each event.
#[derive(Debug)]
struct Asker {
    helper: fn(u32) -> u32,
    answer: u32,
}

impl Asker {
    fn ask(&self, tick: u32) -> u32 {
        (self.helper)(tick)
    }
}

ticking!(
    Asker,
    fn handle(&mut self, tick: &u32, _: &mut Context<u32>) {
        self.answer = self.ask(*tick);
    }
);

fn asking(helper: fn(u32) -> u32) -> Simulation<'static, Asker> {
    Simulation::new(1, move |_| Asker { helper, answer: 0 })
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

/// Its tables grow and shrink, so rollbacks change their order. Only its `Debug` form shows that.
#[derive(Default)]
struct Directory {
    entries: HashMap<u32, HashSet<u32>>,
    hits: usize,
}

impl Debug for Directory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} hits in {:?}", self.hits, self.entries)
    }
}

impl Directory {
    fn look_up(&self, key: u32) -> usize {
        self.entries.get(&key).map_or(0, HashSet::len)
    }
}

ticking!(
    Directory,
    fn handle(&mut self, tick: &u32, ctx: &mut Context<u32>) {
        self.entries.entry(tick % 23).or_default().insert(*tick);
        self.entries.remove(&(tick * 7 % 41));
        self.hits += self.look_up(tick % 5);
        ctx.output(self.hits);
    }
);

#[test]
fn passes_tables_that_are_only_looked_up() {
    assert_passes(alone::<Directory>);
    // Each run of the handler makes this table with other keys for its hasher.
    assert_passes(|| {
        let model = script(3, |last: &mut usize, event: Option<&HashSet<usize>>, ctx| {
            *last += event.map_or(0, HashSet::len);
            let delay = ctx.rng().exponential(1.0);
            ctx.send(*last % 3, delay, (0..9 + *last % 7).collect());
        });
        model.end(50.0)
    });
}

#[test]
fn passes_a_static_that_only_remembers_answers() {
    static SQUARES: LazyLock<Mutex<HashMap<u32, u32>>> = LazyLock::new(Mutex::default);
    assert_passes(|| asking(|tick| *SQUARES.lock().unwrap().entry(tick).or_insert(tick * tick)));
}

#[test]
fn builds_each_process_once() {
    assert_passes(|| {
        let prepared = Mutex::new([(); 3].map(|()| Some(Directory::default())));
        Simulation::new(3, move |id| prepared.lock().unwrap()[id].take().expect("it is built once")).end(99.0)
    });
}

#[test]
fn goes_on_from_window_to_window() {
    const SHORT_WINDOWS: usize = 200_000;
    assert_passes(|| {
        let model = script(8, |count: &mut usize, _: Option<&()>, ctx| {
            *count += 1;
            let delay = ctx.rng().exponential(1.0);
            ctx.send((ctx.id() + *count) % 8, delay, ());
        });
        model.end(100.0).memory_limit(SHORT_WINDOWS)
    });

    static GREATEST: AtomicU32 = AtomicU32::new(0);
    let model = asking(|tick| if tick > 500 { GREATEST.fetch_max(tick, Relaxed).max(tick) } else { 0 });
    assert_eq!(found(model.memory_limit(SHORT_WINDOWS)), (501.0, "state.answer".into()));
}

#[test]
fn a_window_ends_before_copies_that_debug_hides_fill_the_memory() {
    #[derive(Clone)]
    struct Hidden(Arc<()>, #[expect(dead_code, reason = "it only takes room")] Vec<u8>);

    impl Default for Hidden {
        fn default() -> Self {
            Self(Arc::new(()), vec![1; 1 << 20])
        }
    }

    impl Debug for Hidden {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("Hidden")
        }
    }

    static MOST_COPIES: AtomicU32 = AtomicU32::new(0);
    let model = script(1, |state: &mut Hidden, _: Option<&()>, ctx| {
        MOST_COPIES.fetch_max(Arc::strong_count(&state.0) as u32, Relaxed);
        ctx.send(0, 1.0, ());
    });
    model.end(400.0).memory_limit(40 << 20).mode(Mode::Check).run().unwrap();
    assert!(!cfg!(target_os = "linux") || (2..300).contains(&MOST_COPIES.load(Relaxed)), "{MOST_COPIES:?}");
}

#[test]
fn an_inverse_that_panics_ends_the_run() {
    #[derive(Debug, Default)]
    struct Brittle;

    impl Process for Brittle {
        type Event = ();

        fn start(&mut self, ctx: &mut Context<()>) {
            ctx.send(ctx.id(), 1.0 + ctx.id() as f64, ());
        }

        fn handle(&mut self, (): &(), _: &mut Context<()>) {}

        fn handle_forward(&mut self, (): &(), ctx: &mut Context<()>, tape: &mut Tape) {
            tape.push_bit(ctx.id() == 1);
        }

        fn handle_reverse(&mut self, (): &(), tape: &mut Tape) {
            assert!(!tape.pop_bit());
        }
    }

    for mode in [Mode::Check, Mode::Debug] {
        let error = Simulation::new(3, |_| Brittle).mode(mode).run().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Panic { .. }) && error.process() == Some(1), "{error}");
    }
}
