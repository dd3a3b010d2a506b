//! The simplest loop that could run a random model: it scans a list for its least event.

use super::node::{Action, Message, Model, TIMERS, react};
use super::{Pause, Results};
use reverse_runtime::{Clcg4, Ending};
use std::cmp::Reverse;

struct Event {
    /// Time, depth, priority, sender, and the order of sending.
    order: (f64, u32, Reverse<i32>, usize, u64),
    target: usize,
    /// A start has none.
    message: Option<Message>,
}

struct Reference {
    model: Model,
    salt: u64,
    streams: Vec<Clcg4>,
    pending: Vec<Event>,
    /// For each timer of each process, the number of its send.
    timers: Vec<[u64; TIMERS]>,
    sent: u64,
    hashes: Vec<u64>,
    /// The time at which a stop ends the run, and whether it has no events left to wait for.
    stop: Option<(f64, bool)>,
    latest: f64,
    results: Results,
}

impl Reference {
    fn send(
        &mut self,
        (now, depth, sender): (f64, u32, usize),
        target: usize,
        time: f64,
        priority: i32,
        message: Message,
    ) {
        self.sent += 1;
        let order = (time, if time == now { depth + 1 } else { 0 }, Reverse(priority), sender, self.sent);
        self.pending.push(Event { order, target, message: Some(message) });
    }

    fn send_after(
        &mut self,
        from: (f64, u32, usize),
        target: usize,
        delay: f64,
        priority: i32,
        message: Message,
    ) {
        self.results.lost_delays += u64::from(delay > 0.0 && from.0 + delay == from.0);
        self.send(from, target, from.0 + delay, priority, message);
    }

    fn cancel(&mut self, id: usize, slot: usize) {
        self.pending.retain(|event| event.order.4 != self.timers[id][slot]);
    }

    fn handle(&mut self, Event { order: (now, depth, _, sender, _), target: id, message }: Event) {
        (self.latest, self.results.events) = (now, self.results.events + u64::from(message.is_some()));
        let draw = |stream: usize| self.streams[id * self.model.streams + stream].integer(0, 1 << 20);
        let from = (now, depth, id);
        for action in
            react(&self.model, (&mut self.hashes[id], self.salt), (id, now, sender), message.as_ref(), draw)
        {
            match action {
                Action::Send { target, delay, priority, message } => {
                    self.send_after(from, target, delay, priority, message)
                }
                Action::SendAt { target, time, message } => self.send(from, target, time, 0, message),
                Action::Schedule { slot, cancels, delay, message } => {
                    if cancels {
                        self.cancel(id, slot);
                    }
                    self.send_after(from, id, delay, 0, message);
                    self.timers[id][slot] = self.sent;
                }
                Action::Cancel { slot } => self.cancel(id, slot),
                Action::Stop => {
                    _ = self.stop.get_or_insert((now + self.model.lookahead, self.model.lookahead == 0.0))
                }
                Action::Print(line) => self.results.output += &(line + "\n"),
            }
        }
    }

    /// Returns the time at which the run then stands.
    fn until(&mut self, time: f64) -> f64 {
        loop {
            let limit = time.min(self.model.end).min(self.stop.map_or(time, |(time, _)| time));
            let first = (0..self.pending.len())
                .min_by(|&a, &b| self.pending[a].order.partial_cmp(&self.pending[b].order).unwrap());
            match first
                .filter(|&first| self.pending[first].order.0 < limit && !matches!(self.stop, Some((_, true))))
            {
                Some(first) => {
                    let event = self.pending.swap_remove(first);
                    self.handle(event);
                }
                None => return limit,
            }
        }
    }
}

pub fn reference(model: Model, seed: u64, pauses: &[Pause]) -> Results {
    let mut run = Reference {
        model,
        salt: 0,
        streams: (0..model.processes * model.streams).map(|id| Clcg4::seeded(seed, id as u64)).collect(),
        pending: Vec::new(),
        timers: vec![[0; TIMERS]; model.processes],
        sent: 0,
        hashes: vec![0; model.processes],
        stop: None,
        latest: 0.0,
        results: Results::default(),
    };
    for id in 0..model.processes {
        run.handle(Event { order: (0.0, 0, Reverse(0), id, 0), target: id, message: None });
    }
    for &Pause { time, process, delay, .. } in pauses {
        let now = run.until(time);
        run.results.sights.push((now, run.hashes.clone()));
        run.hashes[process] ^= 1;
        run.salt += 1;
        run.send((now, 0, process), process, now + delay, 0, Message::default());
    }
    let reached = run.until(f64::INFINITY);
    let ending = match run.stop {
        Some((time, _)) if time <= model.end => (Ending::Stopped, time),
        _ if run.pending.is_empty() => (Ending::NoEvents, run.latest),
        _ => (Ending::EndTime, model.end),
    };
    let last = if reached.is_finite() { reached } else { run.latest };
    for streams in run.streams.chunks(model.streams) {
        run.results.output += &format!("{last} {:?}\n", streams.iter().map(Clcg4::state).collect::<Vec<_>>());
    }
    run.results.sights.push((ending.1, run.hashes));
    Results { ending: Some(ending.0), ..run.results }
}
