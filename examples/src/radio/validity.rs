//! The range in which a path loss holds to about 1 dB, and the warnings for a run outside it.

use super::Model;
use super::scene::{Edges, Point, distance};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// With fewer cells to a wavelength, the grid makes the signal over 0.6 dB too strong along its diagonals.
const SHORTEST_WAVELENGTH: f64 = 9.5;
/// Edges without a layer must be this many wavelengths apart.
const SMALLEST_CUBE: f64 = 2.0;
/// The share by which a settled signal may still change.
const MOST_DRIFT: f64 = 0.05;
/// The largest harmless threshold, as a share of the signal at a receiver.
const LARGEST_THRESHOLD: f64 = 0.01;
/// A signal of fewer units of fixed point is mostly rounding.
const FAINTEST: f64 = 1000.0;

/// What a probe has measured, in fixed point.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Reading {
    /// The amplitude of its total voltage.
    pub peak: f64,
    /// How far that has moved, in size or in phase, between the halves of the measurement.
    pub drift: f64,
}

/// The warnings for a run that was measured from the step `start` on.
pub(super) fn warnings(model: &Model, start: u64, readings: &HashMap<Point, Reading>) -> Vec<String> {
    let mut warnings = Vec::from_iter(about_scene(model));
    let mut doubts: Vec<(&str, Vec<&str>)> = Vec::new();
    for receiver in &model.scene.receivers {
        let Some(doubt) = about_receiver(model, receiver.node, start, readings.get(&receiver.node)) else {
            continue;
        };
        match doubts.iter_mut().find(|(other, _)| *other == doubt) {
            Some((_, names)) => names.push(&receiver.name),
            None => doubts.push((doubt, vec![&receiver.name])),
        }
    }
    warnings.extend(doubts.iter().map(|(doubt, names)| format!("at `{}`, {doubt}", names.join("`, `"))));
    warnings
}

fn about_scene(Model { scene, .. }: &Model) -> impl Iterator<Item = String> {
    let (wavelength, thinnest) = (scene.wavelength, scene.size.into_iter().min().unwrap_or(0));
    let edges = match scene.edges {
        Edges::Reflecting => {
            Some("no energy leaves through reflecting edges, so there is no steady path loss".to_owned())
        }
        Edges::Absorbing if (thinnest as f64) < SMALLEST_CUBE * wavelength => Some(format!(
            "the edges of so small a cube reflect: raise --size to {}",
            (SMALLEST_CUBE * wavelength).ceil()
        )),
        Edges::Open if thinnest <= 2 => Some(
            "a flat grid is no 2-D model: waves spread in three dimensions, and all boxes go on beyond the edges"
                .to_owned(),
        ),
        _ => None,
    };
    let grid = (wavelength < SHORTEST_WAVELENGTH).then(|| {
        format!(
            "a wavelength is only {wavelength:.1} cells, so the grid may add errors of over 1 dB: lower `cell_size` \
             until it is 10"
        )
    });
    edges.into_iter().chain(grid)
}

fn about_receiver(model: &Model, node: Point, start: u64, reading: Option<&Reading>) -> Option<&'static str> {
    let scene = &model.scene;
    let distances = || scene.transmitters.iter().map(|source| distance(source.node, node));
    // An echo may come from anywhere, after the signal has long seemed steady.
    let path = if scene.boxes.is_empty() { distances().fold(0.0, f64::max) } else { 2.0 * scene.diagonal() };
    let &Reading { peak, drift } = reading.unwrap_or(&Reading { peak: 0.0, drift: 0.0 });
    if distances().any(|cells| cells < 3.0) {
        Some("a transmitter is under three cells away, which the grid cannot resolve")
    } else if (start as f64) < scene.arrival(path) {
        Some("the signal was measured before it could settle: raise --end")
    } else if model.is_cut() && model.threshold * model.volt > LARGEST_THRESHOLD * peak {
        Some("--threshold is over 1% of the signal, and may make it stronger or weaker: lower it")
    } else if peak < FAINTEST {
        Some("the signal is so faint that it is lost in rounding")
    } else if drift.is_nan() || drift > MOST_DRIFT * peak {
        Some("the signal had not settled, and still changed by over 5%: raise --end")
    } else {
        None
    }
}
