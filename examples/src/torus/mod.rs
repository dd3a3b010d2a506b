//! A packet network: a torus of routers with a terminal on each, as in a supercomputer.
//!
//! Terminals cut messages into packets and put them together again. Routers store and forward the packets
//! in dimension order, over virtual channels with finite buffers and credits.
//!
//! It shows a model as people write them: two types of process, helpers that change state, queues, a hash
//! map, sums of floats, and assertions that can fail in states that only speculation reaches.

mod results;
mod router;
mod shape;
mod terminal;

pub use results::{Results, draw};
pub use router::Router;
pub use shape::Shape;
pub use terminal::{Statistics, Terminal};

use reverse_runtime::{Shared, Simulation, process_enum};
use serde::{Deserialize, Serialize};

/// The parameters of the model. Times are in nanoseconds and sizes in bytes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameters {
    /// The torus.
    pub shape: Shape,
    /// What each terminal offers, as a share of its link's bandwidth.
    pub load: f64,
    /// The size of a message.
    pub message_size: u32,
    /// The size of a full packet.
    pub packet_size: u32,
    /// The packets that a virtual channel's buffer holds.
    pub buffer: u32,
    /// The bytes that a link carries in a nanosecond, each way.
    pub bandwidth: f64,
    /// The time that a byte or a credit takes along a link.
    pub link_delay: f64,
    /// The time that a packet takes through an idle router.
    pub router_delay: f64,
    /// The messages after which a terminal falls silent.
    pub messages: u64,
    /// What arrives before this time is left out of latency and throughput.
    ///
    /// It follows from the end by default, and a resumed run may go further. So a checkpoint leaves it out, and
    /// has the copy that each terminal makes when it starts.
    #[serde(skip)]
    pub warm_up: f64,
}

impl Parameters {
    /// The model. Node `n` has its router as process `2n` and its terminal as the next.
    pub fn simulation(&self) -> Simulation<'static, Node> {
        let shared = Shared::new(self.clone());
        let node = move |id: usize| match id % 2 {
            0 => Node::Router(Router::new(&shared, id / 2)),
            _ => Node::Terminal(Terminal::new(&shared, id / 2)),
        };
        Simulation::new(2 * self.shape.nodes(), node)
            .lookahead(self.link_delay)
            .distributable()
            .checkpointable()
    }

    /// About the most memory that a run up to `end` takes, in bytes. Messages pile up beyond saturation.
    pub fn bytes(&self, end: f64) -> f64 {
        let messages = (end / self.message_gap()).min(self.messages as f64);
        let backlog = messages * (1.0 - self.shape.bisection_bound().min(1.0) / self.load).max(0.0);
        self.shape.nodes() as f64 * (1000.0 + 1500.0 * self.shape.ports() as f64 + 32.0 * backlog)
    }

    /// The mean time between a terminal's messages.
    fn message_gap(&self) -> f64 {
        self.transmission_time(self.message_size) / self.load
    }

    fn transmission_time(&self, bytes: u32) -> f64 {
        f64::from(bytes) / self.bandwidth
    }
}

process_enum! {
    /// A process of the network.
    #[derive(Clone, Debug, Serialize, Deserialize)]
    pub enum Node {
        /// A router.
        Router(Router),
        /// A terminal.
        Terminal(Terminal),
    }
}

fn router_of(node: usize) -> usize {
    2 * node
}

fn terminal_of(node: usize) -> usize {
    2 * node + 1
}

/// A part of a message.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Packet {
    source: u32,
    destination: u32,
    /// The message's number at its source.
    message: u64,
    /// When the message was made.
    created: f64,
    bytes: u32,
    /// The links between routers that it has crossed.
    hops: u32,
}

/// A virtual channel of one of a router's ports.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Channel {
    port: u8,
    lane: u8,
}

/// What happens in the network.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Event {
    /// A terminal has a new message to send.
    Message,
    /// A packet has come in, over this channel of its sender's.
    Arrival(Packet, Channel),
    /// The buffer at the far end of this channel has room for one more packet.
    Credit(Channel),
    /// The last byte of a packet has left this port.
    Sent(u8),
}
