//! Events that run too early, on a state in which they never return.

use crate::script::{MODES, with_stragglers};
use reverse_runtime::{Context, Mode, Outcome, Process, Simulation, Tape, reversible};
use std::hint::black_box;
use std::panic::catch_unwind;

/// What process 0 does at time 3. All ends well once process 1 has linked it, at time 2.
#[derive(Clone, Copy, Debug)]
pub enum Use {
    Loop,
    Recurse,
    RecurseAfterLoop,
    Double,
    Read,
    Catch,
    Hoard,
    Chain,
    AroundHandWritten,
    Successors,
    FoldInHandler,
    RareIndex,
    RecurseAcrossBlocks,
}

#[derive(Debug)]
pub enum Event {
    Link,
    Tick,
    Use(Use),
}

#[derive(Debug)]
pub struct Node {
    way: Use,
    parent: [usize; 2],
    steps: u64,
    hoard: Vec<Vec<u8>>,
}

#[reversible]
fn root(parent: &[usize; 2]) -> usize {
    let mut at = 1;
    while black_box(at) != 0 {
        at = parent[at];
    }
    at
}

#[reversible]
fn sum(count: u64) -> u64 {
    let mut sum = 0;
    for term in 0..count {
        sum += black_box(term);
    }
    sum
}

#[reversible]
fn height(parent: &[usize; 2], at: usize) -> u64 {
    let frame = [0_u8; 48_000];
    black_box(&frame);
    if at == 0 { 0 } else { 1 + height(parent, parent[at]) }
}

fn doubled(text: &str) -> String {
    // An abort, since a speculative panic would go unnoticed.
    if text.len() > 1 << 29 {
        std::process::abort();
    }
    text.repeat(2)
}

#[reversible]
fn length(parent: &[usize; 2]) -> u64 {
    let mut text = String::from("x");
    while black_box(parent[1]) != 0 {
        text = doubled(&text);
    }
    text.len() as u64
}

#[reversible]
fn depth(parent: &[usize; 2]) -> u64 {
    std::iter::successors(Some(1), |&at| (black_box(at) != 0).then(|| parent[at])).count() as u64
}

/// Wraps below zero while the node is not linked.
fn span(parent: &[usize; 2]) -> usize {
    0_usize.wrapping_sub(parent[1])
}

struct Up<'a>(&'a [usize; 2]);
struct Over<'a>(&'a [usize; 2]);

#[reversible]
impl Up<'_> {
    fn up(&self, at: usize) -> u64 {
        if at == 0 { 0 } else { 1 + black_box(Over(self.0).over(at)) }
    }
}

#[reversible]
impl Over<'_> {
    fn over(&self, at: usize) -> u64 {
        Up(self.0).up(self.0[at])
    }
}

fn root_or_nonsense(parent: &[usize; 2]) -> u64 {
    catch_unwind(|| root(parent) as u64).unwrap_or(1000)
}

#[reversible]
impl Node {
    fn climb(&mut self, at: usize) {
        self.steps += 1;
        if at != 0 {
            self.climb(self.parent[at]);
        }
    }

    #[reversible(inverse = step_back)]
    fn step(&mut self) {
        self.steps += 7;
        self.steps += sum(1000);
    }

    fn step_back(&mut self) {
        self.steps -= 7 + sum(1000);
    }

    fn walk(&mut self, way: Use) {
        let mut at = 1;
        while at != 0 {
            at = self.parent[at];
            match way {
                Use::Hoard => self.hoard.push(vec![1; 1 << 16]),
                Use::AroundHandWritten => self.step(),
                _ => self.steps += 1,
            }
        }
    }
}

#[reversible]
impl Process for Node {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        ctx.send(ctx.id(), 1.0, Event::Tick);
        if ctx.id() == 0 {
            ctx.send(0, 2.5, Event::Tick);
            ctx.send(0, 3.0, Event::Use(self.way));
            ctx.send(0, 4.0, Event::Tick);
        }
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        self.steps += ctx.rng().poisson(50.0);
        ctx.output(self.steps);
        match *event {
            Event::Tick if ctx.id() == 1 && ctx.now() < 1.5 => ctx.send(1, 1.0 / 1024.0, Event::Tick),
            Event::Tick if ctx.id() == 1 => ctx.send(0, 0.5, Event::Link),
            Event::Tick => {}
            Event::Link => self.parent[1] = 0,
            Event::Use(Use::Recurse) => self.climb(1),
            Event::Use(Use::RecurseAfterLoop) => self.steps += sum(1000) + height(&self.parent, 1),
            Event::Use(Use::Double) => self.steps += length(&self.parent),
            Event::Use(Use::Read) => self.steps += root(&self.parent) as u64,
            Event::Use(Use::Successors) => self.steps += depth(&self.parent),
            Event::Use(Use::FoldInHandler) => {
                self.steps += (0..span(&self.parent)).fold(0, |all, at| all ^ black_box(at)) as u64
            }
            Event::Use(Use::RareIndex) => {
                for at in 0..span(&self.parent) {
                    if black_box(at) < 2 {
                        self.steps += self.parent[at] as u64;
                    }
                }
            }
            Event::Use(Use::RecurseAcrossBlocks) => self.steps += Up(&self.parent).up(1),
            Event::Use(Use::Catch) => self.steps += root_or_nonsense(&self.parent),
            Event::Use(Use::Chain) if self.parent[1] != 0 => ctx.send(0, 0.0, Event::Use(Use::Chain)),
            Event::Use(way) => self.walk(way),
        }
    }
}

fn nodes(way: Use) -> Simulation<'static, Node> {
    Simulation::new(2, move |_| Node { way, parent: [0, 1], steps: 0, hoard: Vec::new() })
}

#[test]
fn an_endless_event_is_abandoned_and_runs_when_it_is_safe() {
    for way in [
        Use::Loop,
        Use::Recurse,
        Use::RecurseAfterLoop,
        Use::Double,
        Use::Read,
        Use::Catch,
        Use::Hoard,
        Use::AroundHandWritten,
        Use::Chain,
        Use::Successors,
        Use::FoldInHandler,
        Use::RareIndex,
        Use::RecurseAcrossBlocks,
    ] {
        let (expected, text) = crate::script::run_with_output(nodes(way));
        let (found, output) = crate::script::run_with_output(with_stragglers(nodes(way)));
        let found = found.unwrap();
        assert_eq!((found.digest(), output), (expected.unwrap().digest(), text), "{way:?}");
        assert!(found.statistics.rolled_back_events > 0, "{way:?}");
        assert_eq!(found.statistics.parked_events > 0, !matches!(way, Use::Chain | Use::Catch), "{way:?}");
    }
}

/// Runs a long loop that ends, once for each unit of time, and counts on both sides of it.
#[derive(Debug, Default)]
struct Slow(u64);

/// Far longer than an event is allowed at first.
fn toil() -> u64 {
    let began = std::time::Instant::now();
    while began.elapsed().as_millis() < 30 {
        sum(100);
    }
    1
}

#[reversible]
impl Process for Slow {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        ctx.send(0, 1.0, ());
    }

    fn handle(&mut self, _: &(), ctx: &mut Context<()>) {
        self.0 += toil();
        ctx.send(0, 1.0, ());
    }
}

#[test]
fn a_model_of_long_events_goes_on_speculating() {
    let outcome = Simulation::new(1, |_| Slow(0)).mode(Mode::Optimistic).threads(1).end(9.0).run().unwrap();
    assert_eq!(outcome.states[0].0, 8);
    assert!(outcome.statistics.speculative_events >= 6, "{:?}", outcome.statistics);
}

#[test]
fn a_handler_that_catches_its_abandonment_is_undone() {
    let model = crate::script::script(1, |count: &mut u64, event: Option<&bool>, ctx| match event {
        None => (1..5).for_each(|time| ctx.send(0, time.into(), time == 3)),
        Some(true) => *count += catch_unwind(toil).unwrap_or(1000),
        Some(false) => *count += 1,
    });
    let outcome = model.mode(Mode::Optimistic).threads(1).run().unwrap();
    assert_eq!(outcome.states[0].0, 4);
    assert!(outcome.statistics.rolled_back_events > 0);
}

#[test]
fn a_lock_that_an_abandonment_has_poisoned_is_explained() {
    static TABLE: std::sync::LazyLock<u64> = std::sync::LazyLock::new(toil);
    let model = crate::script::script(1, |count: &mut u64, event: Option<&()>, ctx| match event {
        None => ctx.send(0, 1.0, ()),
        Some(()) => *count += *TABLE,
    });
    let error = model.mode(Mode::Optimistic).threads(1).run().unwrap_err().to_string();
    assert!(error.contains("poisoned") && error.contains("was abandoned"), "{error}");
}

#[derive(Debug)]
struct ByHand(u64);

impl Process for ByHand {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        ctx.send(0, 1.0, ());
    }

    fn handle(&mut self, _: &(), _: &mut Context<()>) {
        self.0 += 1;
        self.0 += toil();
    }

    fn handle_forward(&mut self, _: &(), ctx: &mut Context<()>, _: &mut Tape) {
        self.handle(&(), ctx);
    }

    fn handle_reverse(&mut self, _: &(), _: &mut Tape) {
        self.0 -= 2;
    }
}

#[test]
fn a_forward_form_written_by_hand_is_never_left_half_done() {
    let outcome = Simulation::new(1, |_| ByHand(0)).mode(Mode::Optimistic).threads(1).run().unwrap();
    assert_eq!((outcome.states[0].0, outcome.statistics.speculative_events), (2, 1));
}

#[derive(Debug)]
struct Diver {
    depth: usize,
    count: usize,
}

#[reversible]
impl Diver {
    fn dive(&mut self, left: usize) {
        if left > 0 {
            self.dive(left - 1);
            self.count += 1;
        }
    }
}

#[reversible]
impl Process for Diver {
    type Event = ();

    fn start(&mut self, ctx: &mut Context<()>) {
        (1..3).for_each(|time| ctx.send(ctx.id(), time.into(), ()));
    }

    fn handle(&mut self, _: &(), _: &mut Context<()>) {
        self.dive(self.depth);
    }
}

#[test]
fn recursion_that_fits_sequentially_fits_in_every_mode() {
    // Unoptimised, this takes more than a usual main thread has.
    let (stack, depth) = (32 << 20, 300_000);
    let dive = move |mode| -> Outcome<Diver> {
        let model = Simulation::new(2, |_| Diver { depth, count: 0 });
        model.mode(mode).threads(2).lookahead(1.0).sequential_fallback(false).run().unwrap()
    };
    let outcomes = std::thread::Builder::new().stack_size(stack).spawn(move || MODES.map(dive));
    for outcome in outcomes.unwrap().join().unwrap() {
        assert!(outcome.states.iter().all(|diver| diver.count == 2 * depth), "{}", outcome.mode);
    }
}
