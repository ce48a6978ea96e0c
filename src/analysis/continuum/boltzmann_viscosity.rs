//! The viscosity that the collision tables predict if particles arrive uncorrelated: the
//! lattice-Boltzmann, or molecular-chaos, approximation for a fluid of one species.
//!
//! Near the equilibrium of reduced density d, a site's collision maps the deviations of the mean
//! occupations by the matrix `L_ij = ⟨n'_i (n_j − d)⟩ / d(1 − d)`. With the shear stress
//! `Q_i = (c_i·k̂)(c_i·û)`, the viscosity is the sum of the stress's correlations in time,
//! `ν = Q·(1/2 + L + L² + …)Q / Σ c_x²`.

use rand::RngExt;

use crate::lattice::{Lattice, MAX_CHANNELS, Site, Species, Vector};
use crate::model::collision::{Family, extract, families, insert};
use crate::model::{Collision, Mixture};
use crate::random::{Purpose, Streams};

/// The collisions from which L is estimated in 3D. They give ν to 0.4%.
const SAMPLES: u32 = 1 << 19;

/// The most terms of the sum. They die away this slowly only in a nearly empty or full lattice.
const MAX_TERMS: usize = 100_000;

/// ν for a wave that varies along the unit vector `across` and flows along the unit vector
/// `along`. There is none if momentum is not shared between all channels, or nothing collides.
pub fn predicted_viscosity(
    (lattice, collision): (Lattice, Collision),
    density: f64,
    across: Vector,
    along: Vector,
) -> Option<f64> {
    if !has_viscosity(lattice, collision) || density <= 0.0 || density >= 1.0 {
        return None;
    }
    let Linearised { rows, .. } = Linearised::of(lattice, collision, density);
    let velocities = lattice.velocities().iter();
    let stress: Vec<f64> = velocities.map(|c| c.dot(across) * c.dot(along)).collect();
    let (mut relaxed, mut sum) = (stress.clone(), dot(&stress, &stress) / 2.0);
    for _ in 0..MAX_TERMS {
        relaxed = rows.iter().map(|row| dot(row, &relaxed)).collect();
        let term = dot(&stress, &relaxed);
        sum += term;
        if term.abs() < 1e-13 {
            return Some(sum / lattice.second_moment());
        }
    }
    None
}

/// Whether shear decays at all. The paper's three groups each keep their own momentum.
pub fn has_viscosity(lattice: Lattice, collision: Collision) -> bool {
    (lattice, collision) != (Lattice::Pfchc, Collision::Groups)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The rows of L, at one density.
struct Linearised {
    density: f64,
    rows: Vec<Vec<f64>>,
}

impl Linearised {
    fn of(lattice: Lattice, collision: Collision, density: f64) -> Self {
        let channels = 0..lattice.channels();
        let unit = |i| channels.clone().map(|j| f64::from(i == j)).collect();
        let mut matrix = Self {
            density,
            rows: channels.clone().map(unit).collect(),
        };
        match families(lattice, collision) {
            [only] if only.sets.len() == 1 => matrix.enumerate(only),
            several => matrix.sample(lattice, several),
        }
        matrix
    }

    /// Adds every collision of a site that is one set. With one species, all outcomes of a state
    /// are equally likely.
    fn enumerate(&mut self, family: &Family) {
        let (channels, d) = (self.rows.len() as i32, self.density);
        for bits in 0..1_u32 << channels {
            let contents = (0..channels).map(|i| (bits >> i & 1 == 1).then_some(Species::Water));
            let (before, mass): (Site, _) = (contents.collect(), bits.count_ones() as i32);
            let outcomes = family.tables().outcomes(before);
            let chance = d.powi(mass) * (1.0 - d).powi(channels - mass) / outcomes.len() as f64;
            for &after in outcomes {
                self.add(before, Site(after.into()), chance);
            }
        }
    }

    /// Adds a fixed sample of the 2²⁶ states of a site. Each passes through all of its sets, since
    /// the product of the sets' own matrices would forget what one set leaves for the next, and
    /// make ν 5% too small.
    fn sample(&mut self, lattice: Lattice, families: &[&Family]) {
        let water = Mixture::new(0.0, self.density, 0.0).expect("this is a density");
        let mut rng = Streams::new(0, 0, Purpose::Prediction).at(0);
        for _ in 0..SAMPLES {
            let before = water.sample_site(lattice, &mut rng);
            let mut after = before;
            for family in families {
                for &set in family.sample_order(&mut rng) {
                    let outcomes = family.tables().outcomes(extract(family.sets[set], after));
                    let outcome = outcomes[rng.random_range(0..outcomes.len() as u32) as usize];
                    after = insert(family.sets[set], after, Site(outcome.into()));
                }
            }
            self.add(before, after, 1.0 / f64::from(SAMPLES));
        }
    }

    /// Adds one collision, which has this chance, to L − 1.
    fn add(&mut self, before: Site, after: Site, chance: f64) {
        let (d, holds) = (self.density, |site: Site, i| {
            f64::from(site.get(i).is_some())
        });
        let weight = chance / (d * (1.0 - d));
        let deviations: [f64; MAX_CHANNELS] =
            std::array::from_fn(|j| weight * (holds(before, j) - d));
        for (i, row) in self.rows.iter_mut().enumerate() {
            let change = holds(after, i) - holds(before, i);
            (row.iter_mut().zip(deviations))
                .for_each(|(entry, deviation)| *entry += change * deviation);
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    const X: Vector = Vector::new(1.0, 0.0, 0.0);
    const Y: Vector = Vector::new(0.0, 1.0, 0.0);
    const FLAT: (Lattice, Collision) = (Lattice::Triangular, Collision::Groups);

    /// In a dilute gas only pairs collide. Head-on pairs relax the stress at the rate 3d if they
    /// always turn, and pairs with the rest particle at 4d (the models FHP-I and
    /// FHP-II). Here they do so two times in three and one in two, so ν → 1/4λ with λ = 4d.
    #[test]
    fn a_dilute_plane_gas_has_the_viscosity_of_its_pair_collisions() {
        let found = predicted_viscosity(FLAT, 1e-3, Y, X).unwrap();
        assert_relative_eq!(found, 1.0 / 16e-3, max_relative = 5e-3);
    }

    #[test]
    fn the_plane_gas_is_isotropic_and_the_same_for_holes() {
        let (across, along) = (Vector::new(0.6, 0.8, 0.0), Vector::new(0.8, -0.6, 0.0));
        assert_relative_eq!(
            predicted_viscosity(FLAT, 0.3, Y, X).unwrap(),
            predicted_viscosity(FLAT, 0.7, across, along).unwrap(),
            epsilon = 1e-10
        );
    }

    /// A collision that forgot all stress at once would leave the first term, 4/12 × 1/2.
    #[test]
    fn planes_and_groups_come_close_to_full_thermalisation_and_groups_have_none() {
        let of = |collision| predicted_viscosity((Lattice::Pfchc, collision), 0.5, Y, X);
        assert!((1.0 / 6.0..0.2).contains(&of(Collision::GroupsAndPlanes).unwrap()));
        assert_eq!(of(Collision::Groups), None);
    }
}
