//! Path loss, from the amplitudes that the probes have measured.

use super::probes::Window;
use super::scene::{Point, Receiver, distance};
use super::validity::{Reading, warnings};
use super::{Block, Model};
use reverse_runtime::{Error, Outcome};
use serde::Serialize;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

/// What a receiver gets: a line of the CSV file.
#[derive(Clone, Debug, Serialize)]
pub struct Reception {
    /// The receiver's name.
    #[serde(serialize_with = "crate::study::as_text")]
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
    /// Why some path losses cannot be trusted.
    pub warnings: Vec<String>,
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
        let sent = sent * peak_per_volt.powi(2);

        let windows = Window::last_third(model.steps, scene.period());
        let blocks = outcome.gather(|Block { field, messages_sent, values_sent, .. }| {
            let [whole, first, second] = windows.each_ref().map(|window| field.probes.amplitudes(window));
            let readings = field.probes.nodes.iter().enumerate().map(|(probe, node)| {
                let node: Point =
                    std::array::from_fn(|axis| node[axis] + field.corner[axis] - model.margin());
                (node, Reading { peak: whole[probe].norm(), drift: (second[probe] - first[probe]).norm() })
            });
            (
                Vec::from_iter(readings.filter(|(_, reading)| reading.peak.is_normal())),
                *messages_sent,
                *values_sent,
            )
        })?;
        let readings = HashMap::from_iter(blocks.iter().flat_map(|(readings, ..)| readings).copied());
        let loss = |(&node, reading): (&Point, &Reading)| {
            (node, 10.0 * (sent * scene.impedance(node) / reading.peak.powi(2)).log10())
        };
        let losses: HashMap<_, _> = readings.iter().map(loss).collect();
        let reception = |&Receiver { ref name, node }: &Receiver| {
            let distances = scene.transmitters.iter().map(|source| distance(source.node, node));
            let cells = distances.fold(f64::INFINITY, f64::min);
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
            warnings: warnings(model, windows[0].steps.start, &readings),
            losses,
        })
    }
}
