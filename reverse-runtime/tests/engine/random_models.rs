//! Random order-sensitive models on the engine, against the simplest loop that could run them.

use crate::script::run_with_output;
use reverse_runtime::testing::disturb;
use reverse_runtime::{Clcg4, Context, Mode, Placement, Process, Simulation, Statistics, Tape};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

#[derive(Clone, Copy, Debug)]
struct Model {
    processes: usize,
    streams: usize,
    end: f64,
    /// The least delay to another process.
    lookahead: f64,
    /// Delays are multiples of this, so that events tie.
    tick: f64,
    /// An event's descendants stop at this generation.
    generations: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct Message {
    generation: u32,
    text: String,
    numbers: Vec<u64>,
}

struct Send {
    target: usize,
    delay: f64,
    priority: i32,
    message: Message,
}

#[derive(Clone, Debug)]
struct Node {
    model: Model,
    /// Depends on every event so far, and on their order.
    hash: u64,
}

impl Node {
    /// The whole behaviour, with no engine in sight. `draw(stream)` is uniform below 2^20.
    fn react(
        &mut self,
        (id, now, sender): (usize, f64, usize),
        message: Option<&Message>,
        mut draw: impl FnMut(usize) -> u64,
    ) -> (Vec<Send>, Option<String>) {
        let Model { processes, streams, lookahead, tick, generations, .. } = self.model;
        let contents = message
            .iter()
            .flat_map(|message| message.text.bytes().map(u64::from).chain(message.numbers.clone()));
        for word in contents.chain([now.to_bits(), sender as u64]) {
            self.hash = (self.hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
        }
        let hash = self.hash >> 8;
        let mut choose = |ways: usize| {
            (draw(if hash.is_multiple_of(4) { (hash / 4) as usize % streams } else { 0 }) + hash) as usize
                % ways
        };
        let generation = message.map_or(0, |message| message.generation + 1);
        let children = if message.is_none() { 3 } else { [0, 0, 1, 1, 1, 1, 1, 3][choose(8)] };
        let sends = (0..if generation < generations { children } else { 0 }).map(|_| {
            let target = if choose(3) == 0 { id } else { choose(processes) };
            let delay = [0.0, 0.0, tick, tick, 2.0 * tick, 1e-300, choose(1000) as f64 / 333.0, 1e9]
                [choose(7) + choose(20) / 19];
            let message = Message { generation, text: format!("{hash:x}"), numbers: vec![hash; choose(3)] };
            Send {
                target,
                delay: delay + if target == id { 0.0 } else { lookahead },
                priority: choose(5) as i32 / 2 - 1,
                message,
            }
        });
        (sends.collect(), hash.is_multiple_of(3).then(|| format!("{id} {now} {hash}")))
    }

    fn act(&mut self, message: Option<&Message>, ctx: &mut Context<Message>) {
        let place = (ctx.id(), ctx.now(), ctx.sender());
        let (sends, line) = self.react(place, message, |stream| ctx.stream(stream).integer(0, 1 << 20));
        for Send { target, delay, priority, message } in sends {
            ctx.send_with_priority(target, delay, priority, message);
        }
        line.into_iter().for_each(|line| ctx.output(line));
    }
}

impl Process for Node {
    type Event = Message;

    fn start(&mut self, ctx: &mut Context<Message>) {
        self.act(None, ctx);
    }

    fn handle(&mut self, message: &Message, ctx: &mut Context<Message>) {
        self.act(Some(message), ctx);
    }

    fn handle_forward(&mut self, message: &Message, ctx: &mut Context<Message>, tape: &mut Tape) {
        tape.push(self.hash);
        self.handle(message, ctx);
    }

    fn handle_reverse(&mut self, _: &Message, tape: &mut Tape) {
        self.hash = tape.pop();
    }

    /// Shows where each stream has got to.
    fn finish(&mut self, ctx: &mut Context<Message>) {
        let states: Vec<_> = (0..self.model.streams).map(|stream| ctx.stream(stream).state()).collect();
        writeln!(ctx, "{states:?}");
    }
}

/// Final states, output and the number of events, by scanning a list for its least event.
fn reference(model: Model, seed: u64) -> (Vec<Node>, String, u64) {
    let mut nodes = vec![Node { model, hash: 0 }; model.processes];
    let mut streams: Vec<_> =
        (0..model.processes * model.streams).map(|id| Clcg4::seeded(seed, id as u64)).collect();
    let (mut output, mut sent, mut handled) = (String::new(), 0, 0);
    // The order is time, depth, priority, sender, order of sending. The starts have no message.
    let mut pending: Vec<_> =
        (0..model.processes).map(|id| ((0.0, 0, Reverse(0), id, 0), id, None)).collect();
    while let Some(first) =
        (0..pending.len()).min_by(|&a, &b| pending[a].0.partial_cmp(&pending[b].0).unwrap())
    {
        let ((now, depth, _, sender, _), id, message) = pending.swap_remove(first);
        handled += u64::from(message.is_some());
        let draw = |stream: usize| streams[id * model.streams + stream].integer(0, 1 << 20);
        let (sends, line) = nodes[id].react((id, now, sender), message.as_ref(), draw);
        output.extend(line.map(|line| line + "\n"));
        for send in sends.into_iter().filter(|send| now + send.delay < model.end) {
            sent += 1;
            let time = now + send.delay;
            let order = (time, if time == now { depth + 1 } else { 0 }, Reverse(send.priority), id, sent);
            pending.push((order, send.target, Some(send.message)));
        }
    }
    for streams in streams.chunks(model.streams) {
        output += &format!("{:?}\n", streams.iter().map(Clcg4::state).collect::<Vec<_>>());
    }
    (nodes, output, handled)
}

/// Runs one random model with random settings, and holds it against the reference.
pub fn agrees(seed: u64, ranks: usize) -> Statistics {
    let mut rng = Clcg4::seeded(seed, u32::MAX.into());
    let mut pick = |ways: usize| rng.integer(0, ways - 1);
    let model = Model {
        processes: [1, 2, 5, 12, 30][pick(5)],
        streams: 1 + pick(3),
        end: [10.0, 40.0, f64::INFINITY][pick(3)],
        lookahead: [0.0, 0.0, 0.25, 1.0][pick(4)],
        tick: [1.0, 0.1, 0.0][pick(3)],
        generations: 10 + pick(if ranks > 1 { 6 } else { 30 }) as u32,
    };
    let parallel = [Mode::Optimistic, Mode::Conservative, Mode::Quanta, Mode::NullMessage];
    let mode = [
        parallel[0],
        parallel[0],
        parallel[0],
        parallel[1 + pick(3)],
        [Mode::Sequential, Mode::Check, Mode::Debug][pick(3)],
    ][pick(if ranks > 1 { 4 } else { 5 })];
    let scattered = Placement::custom(|process, partitions| (process * process / 3) % partitions);
    let mut simulation = Simulation::new(model.processes, |_| Node { model, hash: 0 })
        .seed(seed)
        .streams(model.streams)
        .end(model.end)
        .lookahead(model.lookahead)
        .mode(mode)
        .threads([1, 2, 3, 8][pick(if ranks > 1 { 3 } else { 4 })])
        .distributable()
        .partitions_per_thread(1 + pick(3))
        .placement([Placement::linear(), Placement::round_robin(), scattered][pick(3)].clone())
        .gvt_interval([1, 1, 5][pick(3)])
        .max_optimism([f64::INFINITY, f64::INFINITY, 1.0, 0.0][pick(4)])
        .sequential_fallback(pick(2) == 0);
    if pick(2) == 0 {
        simulation = simulation.batch([1, 7, 500][pick(3)]);
    }
    if pick(5) > 0 {
        simulation = disturb(simulation, seed);
    }

    let case = format!("seed {seed}: {model:?} {simulation:?}");
    let (outcome, output) = run_with_output(simulation);
    let outcome = outcome.unwrap_or_else(|error| panic!("{case}: {error}"));
    let (nodes, expected_output, events) = reference(model, seed);
    assert_eq!(outcome.ranks, ranks);
    assert!(
        outcome.gather(|node| node.hash).unwrap().iter().eq(nodes.iter().map(|node| &node.hash)),
        "{case}"
    );
    assert!(output == if outcome.rank == 0 { &expected_output } else { "" }, "{case}");
    assert_eq!(outcome.statistics.committed_events, events, "{case}");
    // Only Time Warp's own rollbacks count towards the coverage that is asserted.
    if matches!(mode, Mode::Check | Mode::Debug) { Statistics::default() } else { outcome.statistics }
}

fn soak(seeds: std::ops::Range<u64>) {
    let runs: Vec<_> = seeds.map(|seed| agrees(seed, 1)).collect();
    let runs_with = |count: fn(&Statistics) -> u64| runs.iter().filter(|run| count(run) > 0).count();
    assert!(runs_with(|run| run.rolled_back_events) > runs.len() / 8);
    assert!(runs_with(|run| run.anti_messages) > runs.len() / 8);
    assert!(runs_with(|run| run.handovers) > 0);
    assert!(runs_with(|run| run.null_messages) > 0);
    assert!(runs_with(|run| run.sequential_stretches) > 0);
}

#[test]
fn every_protocol_agrees_with_the_reference() {
    soak(0..150);
}

#[test]
#[ignore = "5,000 runs: run with --release"]
fn soak_of_protocols_threads_and_stalls() {
    soak(150..5150);
}
