//! A conventional time-stepped hybrid solver for the same problem, to hold the event-driven one against.
//!
//! It shares the equations and the boundaries, and none of the numerics: ions are weighted linearly between
//! cells and pushed by Boris's method, and the potential is solved for implicitly over the whole grid.

use super::vector::Vector;
use super::{Fluid, GAMMA, History, Ion, Parameters, Profile, Sample, THINNEST};
use num_complex::Complex64;
use reverse_runtime::Clcg4;

/// The longest step, as a share of the longest lookahead.
const STEP: f64 = 0.125;

/// Runs the scenario, and samples it at the times at which `like` was sampled.
pub fn solve(parameters: &Parameters, like: &History) -> History {
    let mut solver = Solver::new(parameters);
    let earlier = like.earlier.iter().map(|profile| solver.run_until(profile.time())).collect();
    History { earlier, last: solver.run_until(like.last.time()) }
}

struct Solver<'a> {
    parameters: &'a Parameters,
    rng: Clcg4,
    time: f64,
    ions: Vec<Ion>,
    density: Vec<f64>,
    flow: Vec<Vector>,
    /// With one more cell at each end, for the boundaries.
    fluid: Vec<Fluid>,
}

impl<'a> Solver<'a> {
    fn new(parameters: &'a Parameters) -> Self {
        let cells = parameters.cells;
        let mut rng = Clcg4::stream(cells as u64);
        let ions = (0..cells).flat_map(|cell| parameters.first_ions(cell, &mut rng)).collect();
        let fluid = (0..cells + 2).map(|cell| Fluid::upstream(parameters, cell as f64 - 1.0, 0.0)).collect();
        let mut solver = Self { parameters, rng, time: 0.0, ions, density: vec![], flow: vec![], fluid };
        solver.gather_moments();
        solver
    }

    fn run_until(&mut self, time: f64) -> Profile {
        let steps = ((time - self.time) / (STEP * self.parameters.longest_lookahead())).ceil();
        let step = (time - self.time) / steps;
        for _ in 0..steps as u64 {
            self.time += step;
            self.move_ions(step);
            self.gather_moments();
            self.solve_potential(step);
            self.heat_electrons(step);
        }
        let sample = |cell: usize| Sample::new(time, self.density[cell], self.magnetic(cell));
        Profile((0..self.parameters.cells).map(sample).collect())
    }

    /// The two cells that share an ion, with their shares.
    fn weights(parameters: &Parameters, ion: &Ion) -> [(usize, f64); 2] {
        let at = ion.x / parameters.cell_size + 0.5;
        let (right, last) = (at as usize, parameters.cells - 1);
        let share = at - right as f64;
        [(right.saturating_sub(1), 1.0 - share), (right.min(last), share)]
    }

    fn gather_moments(&mut self) {
        let Parameters { cells, ions, .. } = *self.parameters;
        (self.density, self.flow) = (vec![0.0; cells], vec![Vector::default(); cells]);
        for ion in &self.ions {
            for (cell, share) in Self::weights(self.parameters, ion) {
                self.density[cell] += share;
                self.flow[cell] = self.flow[cell] + ion.velocity * share;
            }
        }
        for (density, flow) in self.density.iter_mut().zip(&mut self.flow) {
            *flow = *flow * density.max(f64::EPSILON).recip();
            *density = (*density / ions as f64).max(THINNEST);
        }
    }

    fn around(&self, cell: usize) -> [Fluid; 3] {
        [self.fluid[cell], self.fluid[cell + 1], self.fluid[cell + 2]]
    }

    fn magnetic(&self, cell: usize) -> Vector {
        let [left, _, right] = self.around(cell);
        let slope = (right.potential - left.potential) / (2.0 * self.parameters.cell_size);
        Vector { x: self.parameters.upstream_field().x, y: -slope.im, z: slope.re }
    }

    fn current(&self, cell: usize) -> Vector {
        let [left, middle, right] = self.around(cell).map(|fluid| fluid.potential);
        Vector::new(0.0, (2.0 * middle - left - right) / self.parameters.cell_size.powi(2))
    }

    fn electric(&self, cell: usize) -> Vector {
        let ([left, _, right], density) = (self.around(cell), self.density[cell]);
        let electrons = self.flow[cell] - self.current(cell) * density.recip();
        let mut electric = self.magnetic(cell).cross(electrons);
        electric.x -= (right.pressure - left.pressure) / (2.0 * self.parameters.cell_size * density);
        electric
    }

    fn move_ions(&mut self, step: f64) {
        let parameters = self.parameters;
        let kicks = |cell| [self.electric(cell), self.magnetic(cell)].map(|field| field * (step / 2.0));
        let kicks = Vec::from_iter((0..parameters.cells).map(kicks));
        self.ions.retain_mut(|ion| {
            let [(left, near), (right, far)] = Self::weights(parameters, ion);
            let [kick, turn] = [0, 1].map(|field| kicks[left][field] * near + kicks[right][field] * far);
            let before = ion.velocity + kick;
            let turned = (before + before.cross(turn)).cross(turn) * (2.0 / (1.0 + turn.dot(turn)));
            ion.velocity = before + turned + kick;
            ion.x += ion.velocity.x * step;
            *ion = parameters.bounce(*ion);
            ion.x >= 0.0
        });
        self.ions.extend(parameters.incoming_ions(self.time, step, &mut self.rng));
    }

    /// Crank and Nicolson's scheme, by Gaussian elimination along the grid.
    fn solve_potential(&mut self, step: f64) {
        let Parameters { cells, cell_size, resistivity, .. } = *self.parameters;
        let along = self.parameters.upstream_field().x;
        // Each new potential is an offset plus a multiple of the next one.
        let mut chain = vec![(self.parameters.upstream_potential(-1.0, self.time), Complex64::ZERO)];
        for cell in 0..cells {
            let [left, middle, right] = self.around(cell).map(|fluid| fluid.potential);
            let spread =
                Complex64::new(resistivity, -along / self.density[cell]) * step / 2.0 / cell_size.powi(2);
            let carry = self.flow[cell].x * step / (4.0 * cell_size);
            let known = middle + (spread + carry) * left - 2.0 * spread * middle + (spread - carry) * right
                - Complex64::I * along * step * self.flow[cell].across();
            let (offset, multiple) = chain[cell];
            let pivot = 1.0 + 2.0 * spread - (spread + carry) * multiple;
            chain.push(((known + (spread + carry) * offset) / pivot, (spread - carry) / pivot));
        }
        for (index, &(offset, multiple)) in chain.iter().enumerate().rev() {
            self.fluid[index].potential = offset + multiple * self.fluid[index + 1].potential;
        }
    }

    fn heat_electrons(&mut self, step: f64) {
        let Parameters { cells, cell_size, resistivity, .. } = *self.parameters;
        let next = Vec::from_iter((0..cells).map(|cell| {
            let [left, middle, right] = self.around(cell).map(|fluid| fluid.entropy);
            let (speed, compression) = (self.flow[cell].x, self.density[cell].powf(GAMMA));
            let slope = if speed > 0.0 { middle - left } else { right - middle } / cell_size;
            let heating = resistivity * self.current(cell).across().norm_sqr();
            let entropy = middle + step * ((GAMMA - 1.0) * heating / compression - speed * slope);
            Fluid { entropy, pressure: entropy * compression, ..self.fluid[cell + 1] }
        }));
        self.fluid[1..=cells].copy_from_slice(&next);
        self.fluid[cells + 1] = Fluid { potential: self.fluid[cells + 1].potential, ..self.fluid[cells] };
    }
}
