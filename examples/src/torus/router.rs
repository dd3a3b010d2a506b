//! A router. A packet holds a place in the buffer that it came in by until it is sent on.

use super::{Channel, Event, Packet, Parameters, router_of, terminal_of};
use reverse_runtime::{Context, Process, Shared, reversible};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// The virtual channels of a link. A packet changes to the second on the link that closes a ring, so that
/// no circle of full buffers can form.
const LANES: usize = 2;

/// A router.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Router {
    parameters: Shared<Parameters>,
    node: u32,
    ports: Vec<Port>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Port {
    /// The process at the far end.
    peer: usize,
    closes_ring: bool,
    is_sending: bool,
    /// The lane that gets the first chance to send next.
    turn: usize,
    lanes: [Lane; LANES],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Lane {
    queue: VecDeque<Waiting>,
    /// The free places in the buffer at the far end.
    credits: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Waiting {
    packet: Packet,
    /// Who gets a credit, and for which channel, when the packet leaves.
    sender: usize,
    came_by: Channel,
}

impl Router {
    pub(super) fn new(parameters: &Shared<Parameters>, node: usize) -> Self {
        let shape = &parameters.shape;
        let links = (0..shape.ports() - 1).map(|port| shape.neighbour(node, port));
        let peers = links.map(|(neighbour, wraps)| (router_of(neighbour), wraps));
        let ports = peers.chain([(terminal_of(node), false)]).map(|(peer, closes_ring)| Port {
            peer,
            closes_ring,
            is_sending: false,
            turn: 0,
            lanes: std::array::from_fn(|_| Lane { queue: VecDeque::new(), credits: parameters.buffer }),
        });
        Self { parameters: parameters.clone(), node: node as u32, ports: ports.collect() }
    }

    /// The size of an empty router in a torus of so many dimensions.
    pub fn bytes(dimensions: usize) -> usize {
        size_of::<Self>() + (2 * dimensions + 1) * size_of::<Port>()
    }

    /// Whether it holds no packet and has all its credits back.
    pub fn is_drained(&self) -> bool {
        let mut lanes = self.ports.iter().flat_map(|port| &port.lanes);
        lanes.all(|lane| lane.queue.is_empty() && lane.credits == self.parameters.buffer)
    }
}

#[reversible]
impl Router {
    /// Starts to send a packet from a port, if it is idle and has one with room at the far end.
    fn try_to_send(&mut self, number: u8, ctx: &mut Context<Event>) {
        let parameters = &self.parameters;
        let port = &mut self.ports[usize::from(number)];
        if port.is_sending {
            return;
        }
        let is_ready = |&lane: &usize| port.lanes[lane].credits > 0 && !port.lanes[lane].queue.is_empty();
        let Some(lane) = (0..LANES).map(|offset| (port.turn + offset) % LANES).find(is_ready) else { return };

        let Waiting { mut packet, sender, came_by } = port.lanes[lane].queue.pop_front().unwrap();
        port.lanes[lane].credits -= 1;
        port.turn = (lane + 1) % LANES;
        port.is_sending = true;

        let transmission = parameters.transmission_time(packet.bytes);
        let mut delay = transmission + parameters.link_delay;
        if number != parameters.shape.terminal_port() {
            packet.hops += 1;
            delay += parameters.router_delay;
        }
        ctx.send(port.peer, delay, Event::Arrival(packet, Channel { port: number, lane: lane as u8 }));
        ctx.send(sender, transmission + parameters.link_delay, Event::Credit(came_by));
        ctx.send(ctx.id(), transmission, Event::Sent(number));
    }
}

#[reversible]
impl Process for Router {
    type Event = Event;

    fn handle(&mut self, event: &Event, ctx: &mut Context<Event>) {
        match *event {
            Event::Arrival(packet, came_by) => {
                let number = self.parameters.shape.route(self.node, packet.destination);
                let port = &mut self.ports[usize::from(number)];
                let has_wrapped = port.closes_ring || (came_by.port == number && came_by.lane == 1);
                let waiting = Waiting { packet, sender: ctx.sender(), came_by };
                port.lanes[usize::from(has_wrapped)].queue.push_back(waiting);
                self.try_to_send(number, ctx);
            }
            Event::Credit(Channel { port, lane }) => {
                let lane = &mut self.ports[usize::from(port)].lanes[usize::from(lane)];
                lane.credits += 1;
                assert!(lane.credits <= self.parameters.buffer, "a credit for a packet that was never sent");
                self.try_to_send(port, ctx);
            }
            Event::Sent(port) => {
                self.ports[usize::from(port)].is_sending = false;
                self.try_to_send(port, ctx);
            }
            Event::Message => unreachable!("only terminals make messages"),
        }
    }
}
