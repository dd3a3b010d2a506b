//! Reading a scene from TOML. Every complaint names its line.

use super::scene::{AIR, Edges, Point, Receiver, Scene, Solid, Transmitter, cell_at};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

/// The speed of light in metres per microsecond.
const LIGHT: f64 = 299.792_458;
/// With fewer cells to a wavelength, the grid bends and slows the waves too much.
const SHORTEST_WAVELENGTH: f64 = 6.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<Spanned<u32>>,
    frequency_mhz: Spanned<f64>,
    grid: Grid,
    #[serde(default)]
    materials: BTreeMap<String, Material>,
    #[serde(default)]
    boxes: Vec<BoxEntry>,
    transmitters: Spanned<Vec<TransmitterEntry>>,
    #[serde(default)]
    receivers: Vec<ReceiverEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Grid {
    size: Spanned<Vec<usize>>,
    cell_size: Spanned<f64>,
    edges: Option<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Material {
    impedance: Spanned<f64>,
}

type Position = Spanned<Vec<f64>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoxEntry {
    material: Spanned<String>,
    from: Position,
    to: Position,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TransmitterEntry {
    position: Position,
    amplitude: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ReceiverEntry {
    name: Spanned<String>,
    position: Position,
}

impl Scene {
    /// The building that ships with the model.
    pub fn building() -> Self {
        Self::parse("building.toml", include_bytes!("../../scenes/building.toml")).expect("it is tested")
    }

    /// Reads the contents of a scene file, in UTF-8 or UTF-16. `name` is for messages.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, String> {
        let text = decode(bytes).map_err(|line| format!("{name}, line {line}: save the file as UTF-8"))?;
        let source = Source { name, text: &text };
        let file = DeTable::parse(&text).and_then(|mut table| {
            lower_keys(table.get_mut(), false);
            File::deserialize(Deserializer::from(table))
        });
        let file = file.map_err(|error| {
            let message = error.message().replace("expected f64", "expected a number");
            let message = message.replace("expected usize", "expected a whole number");
            format!("{}: {message}", source.place(error.span().map_or(0, |span| span.start)))
        })?;
        source.scene(&file)
    }
}

/// Puts keywords in lower case. One that is given twice stays as it is, and is refused as unknown.
fn lower_keys(table: &mut DeTable<'_>, are_names: bool) {
    for key in Vec::from_iter(table.keys().cloned()) {
        let lower = Spanned::new(key.span(), key.get_ref().to_lowercase().into());
        let Some(mut value) = table.remove(&key) else { continue };
        let holds_names = !are_names && lower.get_ref() == "materials";
        match value.get_mut() {
            DeValue::Table(inner) => lower_keys(inner, holds_names),
            DeValue::Array(entries) => {
                for entry in entries.iter_mut() {
                    if let DeValue::Table(inner) = entry.get_mut() {
                        lower_keys(inner, false);
                    }
                }
            }
            _ => {}
        }
        table.insert(if are_names || table.contains_key(&lower) { key } else { lower }, value);
    }
}

/// Whether two words differ at most in case and in the spaces around them.
fn is_alike(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

/// The text of a file, or the first line that is not Unicode.
fn decode(bytes: &[u8]) -> Result<String, usize> {
    let unit: Option<fn([u8; 2]) -> u16> = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    let text = match unit {
        Some(unit) => {
            String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
        }
        None => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    // A comment in a legacy code page does no harm.
    let is_garbled = |line: &str| line.split('#').next().is_some_and(|code| code.contains('\u{fffd}'));
    text.lines().position(is_garbled).map_or(Ok(()), |index| Err(index + 1))?;
    Ok(text)
}

struct Source<'a> {
    name: &'a str,
    text: &'a str,
}

impl Source<'_> {
    fn place(&self, offset: usize) -> String {
        let line = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}, line {line}", self.name)
    }

    fn refuse<T, U>(&self, value: &Spanned<T>, problem: impl Display) -> Result<U, String> {
        Err(format!("{}: {problem}", self.place(value.span().start)))
    }

    fn positive(&self, key: &str, value: &Spanned<f64>) -> Result<f64, String> {
        match *value.get_ref() {
            number if number.is_finite() && number > 0.0 => Ok(number),
            number => self.refuse(value, format!("`{key}` must be a number above zero, not {number}")),
        }
    }

    fn triple<T: Copy>(&self, list: &Spanned<Vec<T>>) -> Result<[T; 3], String> {
        list.get_ref()[..].try_into().or_else(|_| self.refuse(list, "expected three numbers: x, y and z"))
    }

    fn scene(&self, file: &File) -> Result<Scene, String> {
        if let Some(version) = file.version.as_ref().filter(|version| *version.get_ref() != 1) {
            return self.refuse(version, "this program reads only `version = 1`");
        }
        let mut scene = self.empty_scene(file)?;
        let mut impedances = BTreeMap::from([("air", AIR)]);
        for (name, Material { impedance }) in &file.materials {
            if name == "air" {
                return self.refuse(impedance, "`air` is built in; give this material another name");
            } else if !(1e-3..=1e6).contains(impedance.get_ref()) {
                return self.refuse(impedance, "`impedance` must be from 0.001 to 1000000 ohms");
            }
            impedances.insert(name, *impedance.get_ref());
        }
        for entry in &file.boxes {
            scene.boxes.push(self.solid(&scene, entry, &impedances)?);
        }
        for TransmitterEntry { position, amplitude } in file.transmitters.get_ref() {
            scene.transmitters.push(Transmitter {
                node: self.node(&scene, "the transmitter", position)?,
                amplitude: amplitude.as_ref().map_or(Ok(1.0), |volts| self.positive("amplitude", volts))?,
                origin: self.place(amplitude.as_ref().map_or(position.span(), Spanned::span).start),
            });
        }
        if scene.transmitters.is_empty() {
            return self.refuse(&file.transmitters, "a scene needs a transmitter");
        }
        let mut names = BTreeSet::new();
        for ReceiverEntry { name, position } in &file.receivers {
            if !names.insert(name.get_ref()) {
                return self.refuse(name, format!("there is already a receiver named `{name}`"));
            }
            let node = self.node(&scene, "the receiver", position)?;
            scene.receivers.push(Receiver { name: name.get_ref().clone(), node });
        }
        Ok(scene)
    }

    fn empty_scene(&self, File { grid, frequency_mhz, .. }: &File) -> Result<Scene, String> {
        let size = self.triple(&grid.size)?;
        if size.contains(&0) {
            return self.refuse(&grid.size, "the grid needs at least one cell each way");
        }
        let cell_size = self.positive("cell_size", &grid.cell_size)?;
        let wavelength = LIGHT / self.positive("frequency_mhz", frequency_mhz)? / cell_size;
        if wavelength < SHORTEST_WAVELENGTH {
            let problem = format!(
                "a wavelength is {wavelength:.1} cells, but must be at least {SHORTEST_WAVELENGTH}: \
                 lower `frequency_mhz` or `cell_size`"
            );
            return self.refuse(frequency_mhz, problem);
        } else if wavelength > 1e5 {
            return self.refuse(frequency_mhz, "a wavelength is over 100000 cells: is the frequency in MHz?");
        }
        let edges = match &grid.edges {
            Some(word) if is_alike(word.get_ref(), "reflecting") => Edges::Reflecting,
            Some(word) if !is_alike(word.get_ref(), "absorbing") => {
                return self
                    .refuse(word, format!("unknown edges `{word}`, expected `absorbing` or `reflecting`"));
            }
            _ => Edges::Open,
        };
        let (boxes, transmitters, receivers) = Default::default();
        Ok(Scene { size, cell_size, wavelength, edges, boxes, transmitters, receivers })
    }

    fn node(&self, scene: &Scene, what: &str, position: &Position) -> Result<Point, String> {
        let metres = self.triple(position)?;
        match std::array::from_fn(|axis| cell_at(metres[axis], scene.cell_size, scene.size[axis])) {
            [Some(x), Some(y), Some(z)] => Ok([x, y, z]),
            _ => {
                let far = scene.size.map(|cells| (cells as f64 * scene.cell_size) as f32);
                let problem =
                    format!("{what} at {metres:?} is outside the grid, which ends at {far:?} metres");
                self.refuse(position, problem)
            }
        }
    }

    fn solid(
        &self,
        scene: &Scene,
        entry: &BoxEntry,
        impedances: &BTreeMap<&str, f64>,
    ) -> Result<Solid, String> {
        let BoxEntry { material, from, to } = entry;
        let alike = Vec::from_iter(impedances.iter().filter(|(name, _)| is_alike(name, material.get_ref())));
        let sole = (alike.len() == 1).then(|| alike[0].1);
        let Some(&impedance) = impedances.get(material.get_ref().as_str()).or(sole) else {
            let known = Vec::from_iter(impedances.keys().copied()).join("`, `");
            return self
                .refuse(material, format!("unknown material `{material}`, expected one of `{known}`"));
        };
        for corner in [from, to] {
            self.node(scene, "the corner", corner)?;
        }
        let corners = [self.triple(from)?, self.triple(to)?];
        let cells = std::array::from_fn(|axis| {
            let [a, b] = corners.map(|corner| (corner[axis] / scene.cell_size + 1e-9).round() as usize);
            a.min(b)..a.max(b)
        });
        if cells.iter().any(std::ops::Range::is_empty) {
            return self.refuse(to, "the box is thinner than a cell, and would vanish");
        }
        Ok(Solid { cells, impedance })
    }
}
