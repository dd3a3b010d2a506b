//! Path loss, from the voltages that the probes have summed.

use super::field::shifted;
use super::scene::{Point, Receiver};
use super::{Block, Model};
use reverse_runtime::{Error, Outcome};
use serde::Serialize;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

/// What a receiver gets: a line of the CSV file.
#[derive(Clone, Debug, Serialize)]
pub struct Reception {
    /// The receiver's name.
    pub receiver: String,
    /// The middle of its cell along x, in metres.
    pub x: f32,
    /// The same along y.
    pub y: f32,
    /// The same along z.
    pub z: f32,
    /// The distance to the nearest transmitter, in metres.
    pub distance: f32,
    /// The power sent over the power received, between isotropic antennas. `None` if nothing arrived.
    pub path_loss_db: Option<f64>,
    /// The loss over that distance in free space, by Friis's formula.
    pub free_space_loss_db: Option<f64>,
}

/// The results of a run.
#[derive(Debug)]
pub struct Results {
    /// What each receiver gets.
    pub receptions: Vec<Reception>,
    /// Messages between blocks.
    pub messages_sent: u64,
    /// The voltages in them that had moved far enough.
    pub values_sent: u64,
    /// The path loss at each probe that the signal has reached.
    pub(super) losses: HashMap<Point, f64>,
}

impl Results {
    /// Sums up the final states of a run.
    pub fn new(model: &Model, outcome: &Outcome<Block>) -> Result<Self, Error> {
        let scene = &model.scene;
        // A source of amplitude A gives a total voltage of peak 18 A sin(ω) / 4πr at r cells in free space,
        // where the path's gain is (λ / 4πr)². That fixes the power that counts as sent.
        let peak_per_volt = 18.0 * (TAU / scene.period()).sin() / scene.wavelength * model.volt;
        let sources = scene.transmitters.iter();
        let sent = sources.map(|source| source.amplitude.powi(2) / scene.impedance(source.node)).sum::<f64>();
        let sent = sent * peak_per_volt.powi(2) / 2.0 * (model.steps - model.first_measured) as f64;

        let blocks = outcome.gather(|Block { field, messages_sent, values_sent, .. }| {
            let probes = field.probes.iter().filter(|probe| probe.squares > 0);
            let probes = probes.map(|probe| (shifted(probe.node, field.corner), probe.squares as f64));
            (Vec::from_iter(probes), *messages_sent, *values_sent)
        })?;
        let mut losses = HashMap::new();
        for &(node, squares) in blocks.iter().flat_map(|(probes, ..)| probes) {
            losses.insert(node, 10.0 * (sent / (squares / scene.impedance(node))).log10());
        }
        let reception = |&Receiver { ref name, node }: &Receiver| {
            let squared = |to: Point| (0..3).map(|axis| (node[axis].abs_diff(to[axis]) as f64).powi(2)).sum();
            let squares = scene.transmitters.iter().map(|source| squared(source.node));
            let cells = squares.fold(f64::INFINITY, f64::min).sqrt();
            let [x, y, z] = scene.position(node).map(|metres| metres as f32);
            Reception {
                receiver: name.clone(),
                x,
                y,
                z,
                distance: (cells * scene.cell_size) as f32,
                path_loss_db: losses.get(&node).copied(),
                free_space_loss_db: (cells > 0.0)
                    .then(|| 20.0 * (4.0 * PI * cells / scene.wavelength).log10()),
            }
        };
        Ok(Self {
            receptions: scene.receivers.iter().map(reception).collect(),
            messages_sent: blocks.iter().map(|(_, messages, _)| messages).sum(),
            values_sent: blocks.iter().map(|(.., values)| values).sum(),
            losses,
        })
    }
}
