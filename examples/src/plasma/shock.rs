//! Finding the shock in a run's profiles, and saying when it cannot be trusted.

use super::vector::Vector;
use super::{History, Parameters, Profile, jump};
use std::ops::Range;

/// The share by which a run may differ from theory. Kinetic effects and noise account for this much.
const TOLERANCE: f64 = 0.15;
/// The same for the field, in which large waves stand behind a strong shock.
const FIELD_TOLERANCE: f64 = 0.2;
/// The fewest cells in which the state behind a shock can be measured.
const NARROWEST_PLATEAU: usize = 5;

/// A fast shock.
#[derive(Clone, Copy, Debug)]
pub struct Shock {
    /// Its speed away from the piston.
    pub speed: f64,
    /// The density behind it.
    pub compression: f64,
    /// The strength of the mean magnetic field behind it.
    pub field: f64,
}

impl Profile {
    /// The cells from just behind the shock's ramp to a share of the way to the piston.
    fn plateau(&self, front: usize, share: f64) -> Range<usize> {
        let at = |share: f64| front + (share * (self.0.len() - front) as f64).round() as usize;
        at(0.1)..at(share)
    }

    /// The first cell behind the shock: where a step from 1 to the plateau fits the density best.
    pub(super) fn front(&self) -> usize {
        let cells = self.0.len();
        let best = |level: f64, merit: &dyn Fn(f64, usize) -> f64| {
            let (mut excess, mut best) = (0.0, (0.0, cells));
            for (cell, sample) in self.0.iter().enumerate().rev() {
                excess += sample.density - level;
                best = if merit(excess, cell) > best.0 { (merit(excess, cell), cell) } else { best };
            }
            best.1
        };
        // Least squares with a free height first. A low level would lock on to the ions that run ahead.
        let guess = best(1.0, &|excess, cell| excess * excess.abs() / (cells - cell) as f64);
        let level = |front| (1.0 + self.mean(self.plateau(front, 0.4), |sample| sample.density)) / 2.0;
        (0..4).fold(guess, |front, _| best(level(front), &|excess, _| excess))
    }

    /// How many cells from the piston a sharp jump would be, if it held as many ions as the ramp and the
    /// precursor do. Unlike the steepest point, this moves evenly while a strong shock forms itself anew.
    fn depth(&self, plateau: &Range<usize>, compression: f64) -> f64 {
        let behind = self.0.len() - plateau.start;
        let ahead = &self.0[plateau.start.saturating_sub(2 * behind)..plateau.start];
        behind as f64 + ahead.iter().map(|sample| sample.density - 1.0).sum::<f64>() / (compression - 1.0)
    }
}

impl History {
    /// The shock, or `None` if it has not yet come away from the piston, or has reached the far end.
    pub fn shock(&self, parameters: &Parameters) -> Option<Shock> {
        // A slow shock follows a weak fast one closely. A strong one leaves room, and needs it for its waves.
        let share = (0.2 + 0.2 * parameters.inflow).clamp(0.4, 0.7);
        let plateau = |profile: &Profile| profile.plateau(profile.front(), share);
        if plateau(&self.last).len() < NARROWEST_PLATEAU || self.last.front() < NARROWEST_PLATEAU {
            return None;
        }
        let profiles = self.earlier.iter().chain([&self.last]).map(|profile| (profile, plateau(profile)));
        let profiles = Vec::from_iter(profiles.filter(|(_, plateau)| !plateau.is_empty()));
        let samples =
            Vec::from_iter(profiles.iter().flat_map(|(profile, plateau)| &profile.0[plateau.clone()]));
        let count = samples.len() as f64;
        let compression = samples.iter().map(|sample| sample.density).sum::<f64>() / count;
        let field =
            samples.iter().fold(Vector::default(), |sum, sample| sum + sample.magnetic).length() / count;
        let depths: f64 = profiles.iter().map(|(profile, plateau)| profile.depth(plateau, compression)).sum();
        let times: f64 = profiles.iter().map(|(profile, _)| profile.time()).sum();
        Some(Shock { speed: depths * parameters.cell_size / times, compression, field })
    }

    /// Why its shock cannot be trusted, if there is a reason.
    pub fn warning(&self, parameters: &Parameters) -> Option<String> {
        let theory = jump::fast_shock(parameters);
        let travelled = theory.map_or(0.0, |shock| shock.speed * self.last.time());
        if travelled > 0.9 * parameters.length() {
            return Some(
                "the shock has reached the end of the grid: raise --cells, or lower --end".to_owned(),
            );
        }
        let Some(found) = self.shock(parameters) else {
            return Some(
                "no shock stands clear of both ends of the grid: change --end or --cells".to_owned(),
            );
        };
        let Some(theory) = theory else {
            return Some(
                "no fast and slow shock bring this flow to rest, so theory cannot check the result"
                    .to_owned(),
            );
        };
        let errors = [
            ("speed", found.speed / theory.speed, TOLERANCE),
            ("compression", found.compression / theory.compression, TOLERANCE),
            ("field", found.field / theory.field, FIELD_TOLERANCE),
        ];
        let errors = errors.iter().filter(|(_, ratio, most)| ratio.is_nan() || (ratio - 1.0).abs() > *most);
        let errors =
            Vec::from_iter(errors.map(|(name, ratio, _)| format!("{name} {:+.0}%", 100.0 * (ratio - 1.0))));
        (!errors.is_empty()).then(|| {
            format!(
                "the shock is not that of Rankine and Hugoniot ({}): a thin ramp needs more --resistivity and less \
                 --lookahead, and a faint shock more --end and --ions; near --angle=0 and beyond Mach 4, ions \
                 are no fluid",
                errors.join(", ")
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plasma::Sample;

    #[test]
    fn ions_that_run_ahead_are_not_taken_for_the_front() {
        let density = |cell| match cell {
            30..42 => 2.0,
            42..80 => 1.15,
            80.. => 3.6,
            _ => 1.0,
        };
        let profile =
            Profile((0..128).map(|cell| Sample::new(25.0, density(cell), Vector::default())).collect());
        assert_eq!(profile.front(), 80);
    }
}
