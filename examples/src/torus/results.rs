//! The latency and throughput of a run, and their bounds.

use super::{Node, Parameters, Statistics};
use crate::study::plot::{Curve, MODEL, Panel, THEORY, panels};
use crate::study::{FEWEST_SAMPLES, Result, share};
use reverse_runtime::Outcome;
use serde::Serialize;

/// The results of one run: a line of the CSV file. Loads are shares of a link's bandwidth per terminal.
#[derive(Clone, Debug, Serialize)]
pub struct Results {
    /// What the terminals offered.
    pub offered_load: f64,
    /// What they received after the warm-up.
    pub throughput: Option<f64>,
    /// The most that could cross the middle of the torus.
    pub bisection_bound: f64,
    /// Messages completed after the warm-up.
    pub messages: u64,
    /// Their mean number of links between routers.
    pub mean_hops: Option<f64>,
    /// Their mean time from creation to the last byte's arrival.
    pub mean_latency_ns: Option<f64>,
    /// The standard deviation of that time.
    pub latency_deviation_ns: Option<f64>,
    /// The longest such time.
    pub longest_latency_ns: Option<f64>,
    /// The mean latency in theory, for a message that never waits for a link or a credit.
    pub zero_load_latency_ns: f64,
    /// Packets that had been sent and not received at the end.
    pub packets_in_flight: u64,
    /// The time from which it was measured.
    #[serde(skip)]
    pub warm_up: f64,
    /// Why these results cannot be trusted.
    #[serde(skip)]
    pub warning: Option<&'static str>,
}

impl Results {
    /// Sums up the final states of a run that went on until `end`.
    pub fn new(parameters: &Parameters, outcome: &Outcome<Node>, end: f64) -> Result<Self> {
        let nodes = outcome.gather(|node| match node {
            Node::Terminal(terminal) => Some(terminal.statistics.clone()),
            Node::Router(_) => None,
        })?;
        let terminals = Vec::from_iter(nodes.iter().flatten());
        let total = |count: fn(&Statistics) -> u64| terminals.iter().copied().map(count).sum::<u64>();
        let messages = total(|of| of.measured_messages);
        let mean = |sum: fn(&Statistics) -> f64| share(terminals.iter().copied().map(sum).sum(), messages);
        let (latency, squared) = (mean(|of| of.latency), mean(|of| of.latency_squared));
        let warm_up = terminals[0].warm_up;
        let capacity = terminals.len() as f64 * parameters.bandwidth * (end - warm_up);
        Ok(Self {
            offered_load: parameters.load,
            throughput: (capacity > 0.0).then(|| total(|of| of.measured_bytes) as f64 / capacity),
            bisection_bound: parameters.shape.bisection_bound(),
            messages,
            mean_hops: mean(|of| of.hops as f64),
            mean_latency_ns: latency,
            latency_deviation_ns: latency.zip(squared).map(|(a, b)| (b - a * a).max(0.0).sqrt()),
            longest_latency_ns: latency.and(terminals.iter().map(|of| of.longest_latency).reduce(f64::max)),
            zero_load_latency_ns: zero_load_latency(parameters),
            packets_in_flight: total(|of| of.packets_sent) - total(|of| of.packets_received),
            warm_up,
            warning: warning(parameters, &terminals, latency.unwrap_or(0.0), end),
        })
    }
}

/// Why a run with this mean latency has not measured a steady state, if it has not.
fn warning(
    parameters: &Parameters,
    terminals: &[&Statistics],
    latency: f64,
    end: f64,
) -> Option<&'static str> {
    let total = |count: fn(&Statistics) -> u64| terminals.iter().copied().map(count).sum::<u64>();
    // By Little's law, this many messages are under way in a steady state. The margin is for noise.
    let steady = terminals.len() as f64 / parameters.message_gap() * latency;
    let under_way = (total(|of| of.messages_made) - total(|of| of.messages_received)) as f64;
    // A queue in heavy traffic takes about this long to build up its waiting time.
    let waiting = latency - zero_load_latency(parameters);
    let building = 8.0 * waiting.max(0.0).powi(2) / parameters.transmission_time(parameters.message_size);
    if terminals.iter().any(|of| of.messages_made == parameters.messages) {
        Some("terminals fell silent before the end, so this is no steady state: raise --messages")
    } else if total(|of| of.measured_messages) < FEWEST_SAMPLES {
        Some("under 100 messages were measured, too few for their means: raise --end")
    } else if under_way > 1.2 * steady + 5.0 * steady.sqrt() + 5.0 || end < building {
        Some("queues were still growing, so latency depends on --end: the load is near or beyond saturation")
    } else if terminals[0].warm_up < 2.0 * latency && end < 50.0 * latency {
        Some(
            "the warm-up is under twice the latency, so the network had not filled: raise --warm-up and --end",
        )
    } else {
        None
    }
}

/// The first packet is stored and forwarded at every router, and the rest follow close behind it.
fn zero_load_latency(parameters: &Parameters) -> f64 {
    let routers = parameters.shape.mean_hops() + 1.0;
    let first = parameters.packet_size.min(parameters.message_size);
    (routers + 1.0) * (parameters.link_delay + parameters.transmission_time(first))
        + routers * parameters.router_delay
        + parameters.transmission_time(parameters.message_size - first)
}

/// Draws latency and throughput against load, from runs in the order of their loads.
pub fn draw(parameters: &Parameters, runs: &[Results]) -> Result<String> {
    let curve = |name, colour, value: fn(&Results) -> Option<f64>| {
        Curve::new(name, colour, runs, |run| (run.offered_load, value(run)))
    };
    let ideal = "ideal: no waiting, and no limit but the bisection";
    let latency = vec![
        curve(ideal, THEORY, |run| Some(run.zero_load_latency_ns / 1e3)),
        curve("simulated", MODEL, |run| run.mean_latency_ns.map(|latency| latency / 1e3)),
    ];
    let throughput = vec![
        curve(ideal, THEORY, |run| Some(run.offered_load.min(run.bisection_bound))),
        curve("simulated", MODEL, |run| run.throughput),
    ];
    panels(
        &format!("Uniform traffic on a torus of {} routers", parameters.shape),
        "offered load (share of a link's bandwidth per terminal)",
        &[
            Panel { label: "mean message latency (µs)", curves: latency },
            Panel { label: "throughput", curves: throughput },
        ],
    )
}
