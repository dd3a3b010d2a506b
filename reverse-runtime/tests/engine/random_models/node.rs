//! A random model whose every choice depends on all its events so far, and on their order.

use reverse_runtime::{Context, Process, Shared, Tape, Timer};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Model {
    pub processes: usize,
    pub streams: usize,
    pub end: f64,
    /// The least delay to another process.
    pub lookahead: f64,
    /// Delays are multiples of this, so that events tie.
    pub step: f64,
    /// An event's descendants stop at this generation.
    pub generations: u32,
    pub has_timers: bool,
    /// Some events of this generation stop the run.
    pub stops_in: Option<u32>,
    pub counts_ticks: bool,
    pub has_fair_ties: bool,
}

impl Model {
    /// A time or a delay as the model's clock counts it. Ticks stay so few that a float holds them exactly.
    pub fn on_clock(&self, time: f64) -> f64 {
        if self.counts_ticks { (time * 1000.0).round() } else { time }
    }
}

/// Global data, which the program changes in pauses.
#[derive(Serialize, Deserialize)]
pub struct Salt(pub u64);

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Message {
    generation: u32,
    text: String,
    numbers: Vec<u64>,
}

pub const TIMERS: usize = 2;

pub enum Action {
    Send {
        target: usize,
        delay: f64,
        priority: i32,
        message: Message,
    },
    SendAt {
        target: usize,
        time: f64,
        message: Message,
    },
    /// Sets one of the process's timers, and either cancels or forgets what that held.
    Schedule {
        slot: usize,
        cancels: bool,
        delay: f64,
        message: Message,
    },
    Cancel {
        slot: usize,
    },
    Stop,
    Print(String),
}

/// The whole behaviour, with no engine in sight. `draw(stream)` is uniform below 2^20.
pub fn react(
    model: &Model,
    (hash, salt): (&mut u64, u64),
    (id, now, sender): (usize, f64, usize),
    message: Option<&Message>,
    mut draw: impl FnMut(usize) -> u64,
) -> Vec<Action> {
    let &Model { processes, streams, lookahead, step, .. } = model;
    let contents =
        message.iter().flat_map(|message| message.text.bytes().map(u64::from).chain(message.numbers.clone()));
    for word in contents.chain([now.to_bits(), sender as u64, salt]) {
        *hash = (*hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
    }
    let hash = *hash >> 8;
    let stream = if hash.is_multiple_of(4) { (hash / 4) as usize % streams } else { 0 };
    let mut choose = |ways: usize| (draw(stream) + hash) as usize % ways;
    let generation = message.map_or(0, |message| message.generation + 1);
    let children =
        if message.is_none() { 3 } else { [0, usize::from(model.has_timers), 1, 1, 1, 1, 1, 3][choose(8)] };
    let mut actions = Vec::new();
    for _ in 0..if generation < model.generations { children } else { 0 } {
        let target = if choose(3) == 0 { id } else { choose(processes) };
        let delays = [0.0, 0.0, step, step, 2.0 * step, 1e-300, choose(1000) as f64 / 333.0, 1e9];
        let delay =
            model.on_clock(delays[choose(7) + choose(20) / 19]) + if target == id { 0.0 } else { lookahead };
        let message = Message { generation, text: format!("{hash:x}"), numbers: vec![hash; choose(3)] };
        actions.push(if target == id && model.has_timers && choose(4) > 0 {
            Action::Schedule { slot: choose(TIMERS), cancels: choose(4) > 0, delay, message }
        } else if choose(6) == 0 {
            Action::SendAt { target, time: now + delay, message }
        } else {
            Action::Send { target, delay, priority: choose(5) as i32 / 2 - 1, message }
        });
    }
    if model.has_timers && choose(4) == 0 {
        actions.insert(choose(actions.len() + 1), Action::Cancel { slot: choose(TIMERS) });
    }
    actions.extend((model.stops_in == Some(generation) && choose(3) == 0).then_some(Action::Stop));
    actions.extend(hash.is_multiple_of(3).then(|| Action::Print(format!("{id} {now} {hash}"))));
    actions
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Node {
    pub model: Shared<Model>,
    pub hash: u64,
    pub timers: [Timer; TIMERS],
}

impl Node {
    fn act(&mut self, message: Option<&Message>, ctx: &mut Context<Message>) {
        let (place, hash) = ((ctx.id(), ctx.now(), ctx.sender()), (&mut self.hash, ctx.global::<Salt>().0));
        let actions =
            react(&self.model, hash, place, message, |stream| ctx.stream(stream).integer(0, 1 << 20));
        for action in actions {
            // Under integer time, the methods for floats must work as well.
            match (action, self.model.counts_ticks && !self.hash.is_multiple_of(5)) {
                (Action::Send { target, delay, priority, message }, false) => {
                    ctx.send_with_priority(target, delay, priority, message)
                }
                (Action::Send { target, delay, priority, message }, true) => {
                    ctx.send_ticks_with_priority(target, delay as u64, priority, message)
                }
                (Action::SendAt { target, time, message }, false) => ctx.send_at(target, time, message),
                (Action::SendAt { target, time, message }, true) => {
                    ctx.send_at_ticks(target, time as u64, message)
                }
                (Action::Schedule { slot, cancels, delay, message }, in_ticks) => {
                    self.timers[slot] = match (cancels, in_ticks) {
                        (false, false) => ctx.schedule(delay, message),
                        (false, true) => ctx.schedule_ticks(delay as u64, message),
                        (true, false) => ctx.reschedule(self.timers[slot], delay, message),
                        (true, true) => ctx.reschedule_ticks(self.timers[slot], delay as u64, message),
                    }
                }
                (Action::Cancel { slot }, _) => ctx.cancel(self.timers[slot]),
                (Action::Stop, _) => ctx.stop(),
                (Action::Print(line), _) => ctx.output(line),
            }
        }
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
        tape.push((self.hash, self.timers));
        self.handle(message, ctx);
    }

    fn handle_reverse(&mut self, _: &Message, tape: &mut Tape) {
        (self.hash, self.timers) = tape.pop();
    }

    /// Shows the time, and where each stream has got to.
    fn finish(&mut self, ctx: &mut Context<Message>) {
        let states: Vec<_> = (0..self.model.streams).map(|stream| ctx.stream(stream).state()).collect();
        ctx.output(format!("{} {states:?}", ctx.now()));
    }
}
