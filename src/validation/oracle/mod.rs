//! The right answers, by another route than the kernels'.
//!
//! Nothing here calls a function of `model`. The energy is eq. (20) written out again, classes
//! come from trying every state, and every integral over a director is done by quadrature, so
//! eqs. (28)–(36) and (39) are tested and never assumed. Only the velocities and the lists of
//! channels that collide together are shared.

mod directors;
mod outcomes;
mod step;

pub use directors::Cells;
pub use outcomes::{Collisions, Distribution, channels_mask};
pub use step::{Arrival, arrivals};

use crate::lattice::{Lattice, MAX_CHANNELS, Vector};
use crate::model::{DipoleField, Fields, Model, Sign};

/// All that a collision depends on, apart from the incoming state.
#[derive(Clone, Copy, Debug)]
pub struct Surroundings {
    pub lattice: Lattice,
    pub model: Model,
    pub fields: Fields,
    /// The fields at the site that each channel leads to.
    pub destinations: [Fields; MAX_CHANNELS],
}

/// An outgoing particle.
#[derive(Clone, Copy)]
struct Particle {
    channel: usize,
    charge: f64,
    /// A unit vector, or zero for a particle that has none.
    director: Vector,
}

/// The colour charge of each value of a channel's two bits.
const CHARGES: [f64; 4] = [0.0, 1.0, -1.0, 0.0];

impl Surroundings {
    /// A site with these fields. `ahead` gives those a hop away, and is called once for each
    /// velocity but zero.
    pub fn new(
        lattice: Lattice,
        model: Model,
        fields: Fields,
        mut ahead: impl FnMut(usize) -> Fields,
    ) -> Self {
        let (hops, mut destinations) = (lattice.hops(), [fields; MAX_CHANNELS]);
        for i in (0..hops.len()).filter(|&i| hops[i] != [0; 3]) {
            let twin = hops[..i].iter().position(|&hop| hop == hops[i]);
            destinations[i] = twin.map_or_else(|| ahead(i), |twin| destinations[twin]);
        }
        Self {
            lattice,
            model,
            fields,
            destinations,
        }
    }

    /// The exponent of eq. (15), with the H of eq. (20) in index notation. Under `dipole_field:
    /// destination`, E and P at a director's destination take the place of its four terms.
    fn exponent(&self, particles: impl IntoIterator<Item = Particle>) -> f64 {
        let Model {
            alpha,
            epsilon,
            mu,
            zeta,
            delta,
            sigma,
            ..
        } = self.model;
        let epsilon = epsilon * self.model.alignment_scale;
        let (e, p) = (self.fields.colour.0, self.fields.dipolar.0);
        let (e_tensor, p_tensor) = (
            self.fields.colour_gradient.0,
            self.fields.dipolar_gradient.0,
        );
        let (mut energy, mut mass, mut momentum) = (0.0, 0.0_f64, Vector::ZERO);
        for particle in particles {
            let c = self.lattice.velocities()[particle.channel];
            let dipole = (sigma * particle.director).0;
            for a in 0..3 {
                energy += c.0[a] * particle.charge * (alpha * e[a] + mu * p[a]);
                if self.model.dipole_field == DipoleField::Destination {
                    let there = &self.destinations[particle.channel];
                    energy += dipole[a] * (epsilon * there.colour.0[a] + zeta * there.dipolar.0[a]);
                    continue;
                }
                energy += dipole[a] * (epsilon * e[a] + zeta * p[a]);
                for b in 0..3 {
                    energy +=
                        c.0[b] * dipole[a] * (epsilon * e_tensor[a].0[b] + zeta * p_tensor[a].0[b]);
                }
            }
            mass += 1.0;
            momentum = momentum + c;
        }
        energy += delta / 2.0 * momentum.dot(momentum) / mass.max(1.0).powi(2);
        match self.model.sign {
            Sign::Printed => -self.model.beta * energy,
            Sign::Corrected => self.model.beta * energy,
        }
    }
}

/// The integral of a smooth function, by Gauss and Legendre's five-point rule on equal panels.
pub fn integral(from: f64, to: f64, panels: u32, function: impl Fn(f64) -> f64) -> f64 {
    const RULE: [(f64, f64); 5] = [
        (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
        (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.0, 128.0 / 225.0),
        (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.906_179_845_938_664, 0.236_926_885_056_189_1),
    ];
    let half = (to - from) / f64::from(2 * panels);
    let panel = |number: u32| -> f64 {
        let centre = from + half * f64::from(2 * number + 1);
        RULE.iter()
            .map(|(node, weight)| weight * function(centre + half * node))
            .sum()
    };
    half * (0..panels).map(panel).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_to_degree_nine() {
        let area = integral(1.0, 2.0, 1, |x| 10.0 * x.powi(9));
        approx::assert_relative_eq!(area, 1023.0, max_relative = 1e-14);
    }
}
