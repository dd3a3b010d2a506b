//! A terminal: a Poisson source of messages to random others, and a sink that reassembles theirs.

use super::{Channel, Event, Packet, Parameters, router_of};
use reverse_runtime::{Context, Process, Shared, reversible};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, VecDeque};

/// A terminal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Terminal {
    parameters: Shared<Parameters>,
    node: usize,
    outbox: VecDeque<Message>,
    /// The free places in its router's buffer.
    credits: u32,
    is_sending: bool,
    /// The bytes that have come of each unfinished message, by its source and number.
    partial: HashMap<(u32, u64), u32>,
    /// Its statistics.
    pub statistics: Statistics,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Message {
    number: u64,
    destination: u32,
    created: f64,
    bytes_left: u32,
}

/// What a terminal has sent and received.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Statistics {
    /// The time from which it measures.
    pub warm_up: f64,
    /// Messages made.
    pub messages_made: u64,
    /// Messages received whole.
    pub messages_received: u64,
    /// Packets put on the link.
    pub packets_sent: u64,
    /// Packets received.
    pub packets_received: u64,
    /// Bytes received after the warm-up.
    pub measured_bytes: u64,
    /// Messages completed after the warm-up. The other fields are about these.
    pub measured_messages: u64,
    /// The sum of their hops.
    pub hops: u64,
    /// The sum of their latencies.
    pub latency: f64,
    /// The sum of the squares of their latencies.
    pub latency_squared: f64,
    /// The longest of their latencies.
    pub longest_latency: f64,
}

impl Terminal {
    pub(super) fn new(parameters: &Shared<Parameters>, node: usize) -> Self {
        Self {
            parameters: parameters.clone(),
            node,
            outbox: VecDeque::new(),
            credits: parameters.buffer,
            is_sending: false,
            partial: HashMap::new(),
            statistics: Statistics::default(),
        }
    }

    /// Whether it has nothing left to send or to reassemble, and has all its credits back.
    pub fn is_drained(&self) -> bool {
        self.outbox.is_empty() && self.partial.is_empty() && self.credits == self.parameters.buffer
    }
}

#[reversible]
impl Terminal {
    fn await_message(&self, ctx: &mut Context<Event>) {
        if self.statistics.messages_made < self.parameters.messages {
            let gap = ctx.rng().exponential(self.parameters.message_gap());
            ctx.send(ctx.id(), gap, Event::Message);
        }
    }

    fn make_message(&mut self, ctx: &mut Context<Event>) {
        let nodes = ctx.processes() / 2;
        let destination = (self.node + ctx.rng().integer(1, nodes - 1)) % nodes;
        self.outbox.push_back(Message {
            number: self.statistics.messages_made,
            destination: destination as u32,
            created: ctx.now(),
            bytes_left: self.parameters.message_size,
        });
        self.statistics.messages_made += 1;
        self.await_message(ctx);
    }

    /// Cuts the next packet off the oldest message, if the link is idle and the router has room.
    fn try_to_send(&mut self, ctx: &mut Context<Event>) {
        if self.is_sending || self.credits == 0 {
            return;
        }
        let Some(message) = self.outbox.front_mut() else { return };
        let packet = Packet {
            source: self.node as u32,
            destination: message.destination,
            message: message.number,
            created: message.created,
            bytes: message.bytes_left.min(self.parameters.packet_size),
            hops: 0,
        };
        message.bytes_left -= packet.bytes;
        if message.bytes_left == 0 {
            self.outbox.pop_front();
        }
        self.credits -= 1;
        self.is_sending = true;
        self.statistics.packets_sent += 1;

        let channel = Channel { port: self.parameters.shape.terminal_port(), lane: 0 };
        let transmission = self.parameters.transmission_time(packet.bytes);
        let delay = transmission + self.parameters.link_delay + self.parameters.router_delay;
        ctx.send(router_of(self.node), delay, Event::Arrival(packet, channel));
        ctx.send(ctx.id(), transmission, Event::Sent(channel.port));
    }

    fn receive(&mut self, packet: &Packet, now: f64) {
        assert_eq!(packet.destination as usize, self.node, "a packet has gone astray");
        let is_measured = now >= self.statistics.warm_up;
        let statistics = &mut self.statistics;
        statistics.packets_received += 1;
        if is_measured {
            statistics.measured_bytes += u64::from(packet.bytes);
        }

        let key = (packet.source, packet.message);
        let received = self.partial.entry(key).or_insert(0);
        *received += packet.bytes;
        assert!(*received <= self.parameters.message_size, "a packet has come twice");
        if *received < self.parameters.message_size {
            return;
        }
        self.partial.remove(&key);
        statistics.messages_received += 1;
        if is_measured {
            let latency = now - packet.created;
            statistics.measured_messages += 1;
            statistics.hops += u64::from(packet.hops);
            statistics.latency += latency;
            statistics.latency_squared += latency * latency;
            statistics.longest_latency = statistics.longest_latency.max(latency);
        }
    }
}

#[reversible(reads(await_message))]
impl Process for Terminal {
    type Event = Event;

    fn start(&mut self, ctx: &mut Context<Event>) {
        self.statistics.warm_up = self.parameters.warm_up;
        self.await_message(ctx);
    }

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match event {
            Event::Message => self.make_message(ctx),
            Event::Arrival(packet, channel) => {
                self.receive(packet, ctx.now());
                ctx.send(ctx.sender(), self.parameters.link_delay, Event::Credit(*channel));
            }
            Event::Credit(_) => {
                self.credits += 1;
                assert!(self.credits <= self.parameters.buffer, "a credit for a packet that was never sent");
            }
            Event::Sent(_) => self.is_sending = false,
        }
        self.try_to_send(ctx);
    }
}
