//! The distribution of a site's outgoing populations, by brute force.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use super::{CHARGES, Particle, Surroundings};
use crate::lattice::{Lattice, Site, Vector};
use crate::model::Collision;
use crate::model::collision::{GROUPS, PLANES, TRIANGLE};

/// The bits of a site that belong to these channels.
pub fn channels_mask(channels: &[usize]) -> u64 {
    channels.iter().map(|i| 3 << (2 * i)).sum()
}

/// Distinct states in rising order, with their probabilities.
#[derive(Clone, Debug)]
pub struct Distribution(Vec<(u64, f64)>);

impl Distribution {
    /// Adds up the probabilities of equal states.
    pub fn new(terms: impl IntoIterator<Item = (u64, f64)>) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.sort_by_key(|&(state, _)| state);
        let sum = |equal: &[(u64, f64)]| (equal[0].0, equal.iter().map(|term| term.1).sum());
        Self(terms.chunk_by(|a, b| a.0 == b.0).map(sum).collect())
    }

    pub fn probabilities(&self) -> Vec<f64> {
        self.0.iter().map(|&(_, probability)| probability).collect()
    }

    /// A state's place among the probabilities, if it can occur.
    pub fn place(&self, state: u64) -> Option<usize> {
        self.0
            .binary_search_by_key(&state, |&(state, _)| state)
            .ok()
    }

    /// The total variation distance: the most by which the chance of any event differs.
    pub fn distance(&self, other: &Self) -> f64 {
        let negated = other
            .0
            .iter()
            .map(|&(state, probability)| (state, -probability));
        let differences = Self::new(self.0.iter().copied().chain(negated));
        differences.0.iter().map(|term| term.1.abs()).sum::<f64>() / 2.0
    }
}

/// The masses and the momentum of the particles in some channels, as the digits of one number.
fn conserved(lattice: Lattice, channels: &[usize], state: u64) -> i64 {
    let of_channel = |&i: &usize| match state >> (2 * i) & 3 {
        0 => 0,
        species => {
            let [x, y, z] = lattice.hops()[i].map(i64::from);
            (1 << (16 + 8 * species)) + (x << 16) + (y << 8) + z
        }
    };
    channels.iter().map(of_channel).sum()
}

/// Every state of half of a set's channels, filed under what it conserves.
type Half = Vec<(i64, Vec<u64>)>;

/// All states of a set with the same masses and momentum as the given one, eq. (14). Each way to
/// fill the set's first half is tried against each way to fill its second.
fn class(lattice: Lattice, set: &'static [usize], state: u64) -> Vec<u64> {
    type Halves = HashMap<&'static [usize], Arc<[Half; 2]>>;
    static HALVES: LazyLock<Mutex<Halves>> = LazyLock::new(Mutex::default);
    let half = |channels: &[usize]| -> Half {
        let spread = |digits: u64| -> u64 {
            let places = channels.iter().enumerate();
            places
                .map(|(place, i)| (digits >> (2 * place) & 3) << (2 * i))
                .sum()
        };
        let states = (0..1 << (2 * channels.len())).map(spread);
        let mut states =
            Vec::from_iter(states.map(|state| (conserved(lattice, channels, state), state)));
        states.sort_unstable();
        let file = |equal: &[(i64, u64)]| (equal[0].0, equal.iter().map(|entry| entry.1).collect());
        states.chunk_by(|a, b| a.0 == b.0).map(file).collect()
    };
    let halves = {
        let mut known = HALVES.lock().expect("filing states does not panic");
        let (first, second) = set.split_at(set.len() / 2);
        Arc::clone(
            known
                .entry(set)
                .or_insert_with(|| Arc::new([half(first), half(second)])),
        )
    };

    let (target, mut members) = (conserved(lattice, set, state), Vec::new());
    for (share, firsts) in &halves[0] {
        if let Ok(place) = halves[1].binary_search_by_key(&(target - share), |entry| entry.0) {
            for first in firsts {
                members.extend(halves[1][place].1.iter().map(|second| first | second));
            }
        }
    }
    members
}

/// The collisions of one scene.
pub struct Collisions {
    scene: Surroundings,
    /// The logarithm of the director integral of each channel.
    log_integrals: Vec<f64>,
}

impl Collisions {
    pub fn new(scene: &Surroundings) -> Self {
        let channels = 0..scene.lattice.channels();
        Self {
            scene: *scene,
            log_integrals: channels.map(|i| scene.log_director_integral(i)).collect(),
        }
    }

    /// The outcomes of one set's collision, eq. (31), as states of that set's channels alone.
    pub fn of_set(&self, set: &'static [usize], site: Site) -> Distribution {
        let log_weight = |&state: &u64| {
            let contents = set.iter().map(|&i| (i, (state >> (2 * i) & 3) as usize));
            let particles =
                contents
                    .clone()
                    .filter(|&(_, bits)| bits != 0)
                    .map(|(channel, bits)| Particle {
                        channel,
                        charge: CHARGES[bits],
                        director: Vector::ZERO,
                    });
            let amphiphiles = contents.filter(|&(_, bits)| bits == 3);
            self.scene.exponent(particles)
                + amphiphiles.map(|(i, _)| self.log_integrals[i]).sum::<f64>()
        };
        let class = class(self.scene.lattice, set, site.0);
        let log_weights = Vec::from_iter(class.iter().map(log_weight));
        let largest = log_weights.iter().copied().fold(f64::MIN, f64::max);
        let weights = log_weights
            .iter()
            .map(|log_weight| (log_weight - largest).exp());
        let total: f64 = weights.clone().sum();
        Distribution::new(class.into_iter().zip(weights.map(|weight| weight / total)))
    }

    /// The distribution of the `observed` bits after all of a site's collisions, averaged over
    /// the orders of its sets.
    pub fn of_site(&self, site: Site, observed: u64) -> Distribution {
        let start = Distribution::new([(site.0, 1.0)]);
        match (self.scene.lattice, self.scene.model.collision) {
            (Lattice::Triangular, _) => self.after_set(&start, TRIANGLE.sets[0], observed),
            (Lattice::Pfchc, Collision::Groups) => {
                self.after_any_order(&start, GROUPS.sets, observed)
            }
            (Lattice::Pfchc, Collision::GroupsAndPlanes) => {
                let between = self.after_any_order(&start, PLANES.sets, u64::MAX);
                self.after_any_order(&between, GROUPS.sets, observed)
            }
        }
    }

    /// Each set is equally likely to go first, and the others follow in any order. Bits that are
    /// neither observed nor still to collide are dropped, which keeps the distributions small.
    fn after_any_order(
        &self,
        before: &Distribution,
        sets: &[&'static [usize]],
        observed: u64,
    ) -> Distribution {
        if sets.is_empty() {
            return before.clone();
        }
        let starting_with = |first: usize| {
            let others = [&sets[..first], &sets[first + 1..]].concat();
            let needed = others
                .iter()
                .fold(observed, |mask, set| mask | channels_mask(set));
            self.after_any_order(
                &self.after_set(before, sets[first], needed),
                &others,
                observed,
            )
            .0
        };
        let terms = (0..sets.len()).flat_map(starting_with);
        Distribution::new(terms.map(|(state, chance)| (state, chance / sets.len() as f64)))
    }

    fn after_set(&self, before: &Distribution, set: &'static [usize], kept: u64) -> Distribution {
        let (mut known, mut terms) = (HashMap::new(), Vec::new());
        for &(state, chance) in &before.0 {
            let name = conserved(self.scene.lattice, set, state);
            let outcomes = known.entry(name).or_insert_with(|| {
                let outcomes = self.of_set(set, Site(state)).0.into_iter();
                Distribution::new(outcomes.map(|(outcome, chance)| (outcome & kept, chance)))
            });
            let others = state & !channels_mask(set) & kept;
            terms.extend(
                outcomes
                    .0
                    .iter()
                    .map(|(outcome, then)| (others | outcome, chance * then)),
            );
        }
        Distribution::new(terms)
    }
}
