//! The rules that name a phase. `docs/self-assembly.md` states them in the same order.
//!
//! Most tests have two thresholds, and a state between the two is unclear.

use super::{Morphology, Phase, SpeciesPattern, Verdict};
use crate::lattice::Species;

/// A species is dissolved below the first clumping, and clumped from the second on.
const CLUMPING: [f64; 2] = [1.5, 2.0];
/// Shares that count as little of a region, and as most of it.
const LITTLE: f64 = 1.0 / 3.0;
const MOST: f64 = 2.0 / 3.0;
/// Aggregates are round up to the first elongated share, and long from the second on.
const ELONGATION: [f64; 2] = [0.4, 0.6];
/// A pattern has no one normal below the first order, and is layered from the second on.
const ORDER: [f64; 2] = [0.5, 0.75];
/// Below this order it is one of parallel rods, which have −1/2.
const RODS: f64 = -0.35;
/// Growth has stopped below the first exponent. The second is half that of the slowest coarsening, t^(1/3).
const GROWTH: [f64; 2] = [1.0 / 12.0, 1.0 / 6.0];
/// The shortest side of a box that can show a phase, in 2D and in 3D.
const SMALLEST_BOX: [usize; 2] = [32, 16];
/// A pattern repeats if it has this many clusters, or this many spacings along the box's shortest side.
/// One period of a gyroid has 3.1 spacings, and two layers have 4.
const FEWEST_CLUSTERS: f64 = 4.0;
const FEWEST_SPACINGS: f64 = 3.5;
/// A bulk phase is nearly one cluster, and its domain size is at least this share of the shortest side.
const ONE_CLUSTER: f64 = 1.5;
const BULK: f64 = 0.25;
/// In 2D two networks cannot cross. A labyrinth stands for them if each has this share of their volume.
const BALANCED: f64 = 0.4;

fn named(phase: Phase, reason: &'static str) -> Verdict {
    Verdict { phase, reason }
}

fn unclear(reason: &'static str) -> Verdict {
    named(Phase::Unclear, reason)
}

/// How two regions share the box.
enum Topology {
    Networks,
    /// This one lies in the other, which is continuous.
    Dispersed(SpeciesPattern),
    Unclear(&'static str),
}

impl Morphology {
    /// The species whose pattern is the state's: the lesser liquid unless that is dissolved, and else the surfactant.
    pub fn leading(&self) -> Option<SpeciesPattern> {
        [self.liquids()[0], self.surfactant]
            .into_iter()
            .flatten()
            .find(|own| own.clumping >= CLUMPING[0])
    }

    /// Whether there are domains of oil and of water, whose phase depends on their growth.
    pub fn has_two_liquids(&self) -> bool {
        self.leading()
            .is_some_and(|own| own.species != Species::Surfactant)
    }

    /// Whether the box holds too little of the pattern to tell its phase.
    pub fn fills_the_box(&self) -> bool {
        let side = self.shortest_side();
        side < SMALLEST_BOX[self.shape.sides().len() - 2] as f64
            || self.leading().is_some_and(|own| {
                own.clusters < FEWEST_CLUSTERS && own.spacing * FEWEST_SPACINGS > side
            })
    }

    fn shortest_side(&self) -> f64 {
        self.shape
            .sides()
            .iter()
            .min()
            .map_or(0.0, |&side| side as f64)
    }

    /// The phase, given the [exponent](super::growth_exponent) of the domains' growth if that is known.
    pub fn verdict(&self, growth: Option<f64>) -> Verdict {
        let by_shape = self.verdict_by_shape();
        let is_clumped = self
            .leading()
            .is_some_and(|own| own.clumping >= CLUMPING[1]);
        if !self.has_two_liquids()
            || !is_clumped
            || self.has_solids
            || by_shape.phase == Phase::Separated
        {
            return by_shape;
        }
        match growth {
            Some(exponent) if exponent >= GROWTH[1] => {
                named(Phase::Separated, "the domains go on growing")
            }
            _ if by_shape.phase == Phase::Unclear => by_shape,
            Some(exponent) if exponent < GROWTH[0] => by_shape,
            Some(_) => unclear("the domains still grow slowly"),
            None => unclear("it is not known whether the domains grow"),
        }
    }

    /// The phase that it would be if nothing grew.
    pub fn verdict_by_shape(&self) -> Verdict {
        if self.has_solids {
            return unclear("the box has solids");
        }
        if self.shortest_side() < SMALLEST_BOX[self.shape.sides().len() - 2] as f64 {
            return unclear("the box is too small");
        }
        let Some(leading) = self.leading() else {
            return named(Phase::Solution, "nothing clumps");
        };
        if leading.clumping < CLUMPING[1] {
            return unclear("the clumping is weak");
        }
        let Some(liquid) = self.liquids()[1] else {
            return unclear("the surfactant clumps without a liquid");
        };
        if self.fills_the_box() {
            let is_thick = leading.domain_size >= BULK * self.shortest_side();
            // One period of a network has at least three, and so the Euler characteristic −2.
            let has_tunnels = self.shape.sides().len() == 3 && leading.euler_characteristic <= -2;
            return match leading.clusters < ONE_CLUSTER && is_thick && !has_tunnels {
                true => named(Phase::Separated, "there is one thick domain"),
                false => unclear("the box holds too few domains"),
            };
        }
        match self.order.filter(|_| leading.percolating_share >= MOST) {
            Some(order) if order >= ORDER[1] => {
                return named(Phase::Lamellar, "the domains percolate and have one normal");
            }
            Some(order) if order >= ORDER[0] => return unclear("the domains are partly aligned"),
            _ => {}
        }
        match (self.topology(leading, liquid), self.has_two_liquids()) {
            (Topology::Unclear(reason), _) => unclear(reason),
            (Topology::Networks, true) => {
                named(Phase::Bicontinuous, "oil and water are both networks")
            }
            (Topology::Networks, false) => {
                named(Phase::Sponge, "surfactant and liquid are both networks")
            }
            (Topology::Dispersed(inner), true) => match inner.species {
                Species::Oil => named(Phase::OilInWater, "only the water is continuous"),
                _ => named(Phase::WaterInOil, "only the oil is continuous"),
            },
            (Topology::Dispersed(inner), false) => aggregates(inner),
        }
    }

    fn topology(&self, leading: SpeciesPattern, liquid: SpeciesPattern) -> Topology {
        let is_flat = self.shape.sides().len() == 2;
        // A liquid that hardly varies is everywhere, and its region is only its noise.
        let is_continuous =
            |own: SpeciesPattern| own.network_share >= MOST || own.clumping < CLUMPING[1];
        let is_dispersed = |own: SpeciesPattern| match is_flat {
            true => own.percolating_share <= LITTLE,
            false => {
                own.network_share <= LITTLE
                    || self.order.is_some_and(|order| order < RODS) && own.volume_fraction < 0.5
            }
        };
        let volume = leading.volume_fraction + liquid.volume_fraction;
        let is_maze = |own: SpeciesPattern| {
            own.elongated_share >= MOST && own.volume_fraction >= BALANCED * volume
        };
        if is_flat && is_maze(leading) && is_maze(liquid) {
            return Topology::Networks;
        }
        if let Some([inner, _]) = [[leading, liquid], [liquid, leading]]
            .into_iter()
            .find(|&[inner, outer]| is_dispersed(inner) && is_continuous(outer))
        {
            return Topology::Dispersed(inner);
        }
        if is_dispersed(leading) && is_dispersed(liquid) {
            Topology::Unclear("neither region is continuous")
        } else if is_flat || !is_continuous(leading) || !is_continuous(liquid) {
            Topology::Unclear("a region is near its threshold of percolation")
        } else if leading
            .euler_characteristic
            .min(liquid.euler_characteristic)
            >= 0
        {
            Topology::Unclear("the regions percolate but have few loops")
        } else {
            Topology::Networks
        }
    }
}

/// The phase of one liquid and surfactant, of which this one is dispersed.
fn aggregates(inner: SpeciesPattern) -> Verdict {
    match (inner.elongated_share, inner.species == Species::Surfactant) {
        (share, true) if share <= ELONGATION[0] => {
            named(Phase::Micelles, "the aggregates are round")
        }
        (share, false) if share <= ELONGATION[0] => {
            named(Phase::Micelles, "reversed: the liquid is in round pockets")
        }
        (share, true) if share >= ELONGATION[1] => named(Phase::Worms, "the aggregates are long"),
        (share, false) if share >= ELONGATION[1] => {
            named(Phase::Worms, "reversed: the liquid is in long pockets")
        }
        _ => unclear("round and long aggregates are mixed"),
    }
}
