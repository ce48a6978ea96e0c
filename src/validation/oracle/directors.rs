//! The distribution of one channel's director, read off eq. (20).

use std::f64::consts::{PI, TAU};

use super::{Particle, Surroundings, integral};
use crate::lattice::{Director, Lattice, Vector};

/// The density `exp(κ cos θ)` on the circle or the sphere, with θ measured from its peak.
#[derive(Clone, Copy, Debug)]
pub struct DirectorLaw {
    lattice: Lattice,
    pub kappa: f64,
    /// The peak, and two directions across it. In 2D the last is z.
    pub frame: [Vector; 3],
}

impl Surroundings {
    /// What an amphiphile's director adds to the exponent of eq. (15).
    fn director_exponent(&self, channel: usize, director: Vector) -> f64 {
        let with = |director| {
            self.exponent([Particle {
                channel,
                charge: 0.0,
                director,
            }])
        };
        with(director) - with(Vector::ZERO)
    }

    /// Eq. (20) is linear in a director, so its values along the axes give κ and the peak.
    pub fn director_law(&self, channel: usize) -> DirectorLaw {
        let [x, y, z] = [0, 1, 2].map(|axis| Vector([0, 1, 2].map(|a| f64::from(a == axis))));
        let slope = Vector([x, y, z].map(|axis| self.director_exponent(channel, axis)));
        let kappa = slope.norm();
        let peak = if kappa > 0.0 { slope / kappa } else { x };
        let across = if peak.0[2].abs() < 0.5 { z } else { x }.cross(peak);
        let across = across / across.norm();
        DirectorLaw {
            lattice: self.lattice,
            kappa,
            frame: [peak, across, peak.cross(across)],
        }
    }

    /// The logarithm of one amphiphile's integral in eq. (31), by quadrature on eq. (20), up to a
    /// constant of the lattice.
    pub(super) fn log_director_integral(&self, channel: usize) -> f64 {
        let law = self.director_law(channel);
        let [peak, first, second] = law.frame;
        let sideways = &[first, -first, second, -second][..2 * self.lattice.dimensions() - 2];
        let ring = |theta: f64| {
            let (sin, cos) = theta.sin_cos();
            let exponent =
                |&side: &Vector| self.director_exponent(channel, cos * peak + sin * side);
            let factors = sideways
                .iter()
                .map(|side| (exponent(side) - law.kappa).exp());
            factors.sum::<f64>() * law.measure(theta)
        };
        law.kappa + integral(0.0, law.reach(), 12, ring).ln()
    }
}

impl DirectorLaw {
    /// The density of θ by eq. (37) or (38), not normalised.
    pub fn weight(&self, theta: f64) -> f64 {
        (-2.0 * self.kappa * (theta / 2.0).sin().powi(2)).exp() * self.measure(theta)
    }

    fn measure(&self, theta: f64) -> f64 {
        match self.lattice {
            Lattice::Triangular => 1.0,
            Lattice::Pfchc => theta.sin(),
        }
    }

    /// The angle beyond which the density is below e⁻⁴⁰ of its peak.
    pub fn reach(&self) -> f64 {
        2.0 * (20.0 / self.kappa).min(1.0).sqrt().asin()
    }
}

/// A division of the directions into rings of equal width round a law's peak, and of each ring
/// into equal sectors. In 2D the sectors are the two sides of the peak.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub law: DirectorLaw,
    /// The width of a ring in θ. The last one takes the tail as well.
    pub width: f64,
    pub rings: usize,
    pub sectors: usize,
}

impl Cells {
    /// Rings that cover the law's peak out to four standard deviations.
    pub fn new(law: DirectorLaw, rings: usize, sectors_in_3d: usize) -> Self {
        let sectors = match law.lattice {
            Lattice::Triangular => 2,
            Lattice::Pfchc => sectors_in_3d,
        };
        let width = (4.0 / law.kappa.sqrt()).min(PI) / rings as f64;
        Self {
            law,
            width,
            rings,
            sectors,
        }
    }

    /// The probability of each cell under the law.
    pub fn probabilities(&self) -> Vec<f64> {
        self.probabilities_under(|theta| self.law.weight(theta))
    }

    /// The probability of each cell under another density of θ, of about the same width.
    pub fn probabilities_under(&self, weight: impl Fn(f64) -> f64) -> Vec<f64> {
        let edge = |ring: usize| {
            if ring < self.rings {
                ring as f64 * self.width
            } else {
                self.law.reach()
            }
        };
        let rings = Vec::from_iter(
            (0..self.rings).map(|ring| integral(edge(ring), edge(ring + 1), 8, &weight)),
        );
        let total = rings.iter().sum::<f64>() * self.sectors as f64;
        rings
            .iter()
            .flat_map(|ring| vec![ring / total; self.sectors])
            .collect()
    }

    /// The cell of a director, with sectors running fastest. There is none for a vector that is
    /// not of unit length, or that leaves the plane in 2D.
    pub fn of(&self, director: Director) -> Option<usize> {
        let [along, first, second] = self.law.frame.map(|axis| axis.dot(director.into()));
        let across = first * first + second * second;
        let is_unit = (along * along + across - 1.0).abs() < 1e-5;
        let ring = (across.sqrt().atan2(along) / self.width) as usize;
        let sector = match self.law.lattice {
            Lattice::Triangular => (second == 0.0).then_some(usize::from(first < 0.0))?,
            Lattice::Pfchc => ((second.atan2(first) / TAU + 0.5) * self.sectors as f64) as usize,
        };
        is_unit.then_some(ring.min(self.rings - 1) * self.sectors + sector % self.sectors)
    }
}
