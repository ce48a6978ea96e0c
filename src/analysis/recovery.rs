//! The oil that a flood has recovered, against the pore volumes that it has injected.

use std::ops::Range;

use super::labels::clusters_of;
use super::{Cluster, FieldSource, Quantity, Threshold};
use crate::error::Result;

/// The flood has broken through once the oil's share of the outlet has changed by this much.
const BREAKTHROUGH: f64 = 0.1;

/// A flood at one observation. The sums count from the start of its first stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FloodPoint {
    pub step: f64,
    pub pore_volumes: f64,
    /// The particles that have passed through the slab.
    pub passed: f64,
    /// The oil, water and surfactant in the core.
    pub core: [f64; 3],
    pub outlet_oil_share: f64,
}

impl FloodPoint {
    /// Each species' share of the core's particles.
    pub fn saturations(&self) -> [f64; 3] {
        self.core.map(|mass| mass / self.core.iter().sum::<f64>())
    }
}

/// The observations of a flood, of which there is at least one.
pub struct Flood(pub Vec<FloodPoint>);

impl Flood {
    pub fn last(&self) -> FloodPoint {
        self.0[self.0.len() - 1]
    }

    /// The share of the core's first oil that has left it.
    pub fn recovery(&self, point: &FloodPoint) -> f64 {
        1.0 - point.core[0] / self.0[0].core[0]
    }

    /// A `quantity` at the breakthrough, interpolated between two observations.
    pub fn at_breakthrough(&self, quantity: impl Fn(&FloodPoint) -> f64) -> Option<f64> {
        let change =
            |point: &FloodPoint| (point.outlet_oil_share - self.0[0].outlet_oil_share).abs();
        let pair = (self.0.windows(2)).find(|pair| change(&pair[1]) >= BREAKTHROUGH)?;
        let [before, after] = [&pair[0], &pair[1]];
        let share = (BREAKTHROUGH - change(before)) / (change(after) - change(before));
        Some(quantity(before) + share * (quantity(after) - quantity(before)))
    }

    /// The particles that pass in a step.
    pub fn rate(&self) -> f64 {
        self.last().passed / (self.last().step - self.0[0].step)
    }

    /// How much the oil's saturation falls for each pore volume, in the last quarter of the flood.
    pub fn final_slope(&self) -> Option<f64> {
        let late = self
            .0
            .iter()
            .filter(|point| point.pore_volumes >= 0.75 * self.last().pore_volumes);
        let rows = late.map(|point| ([1.0, -point.pore_volumes], point.saturations()[0]));
        super::least_squares(rows).map(|[_, slope]| slope)
    }
}

/// The separate bodies of oil in the `core` layers along an axis, the largest first. The colour is smoothed by 1, so that
/// oil in solution makes none.
pub fn trapped_drops(
    state: &dyn FieldSource,
    axis: usize,
    core: Range<usize>,
) -> Result<Vec<Cluster>> {
    let threshold = Threshold::new(Quantity::Colour, 0.0).smoothed(1.0);
    clusters_of(state, threshold.reach(state.shape()), |tile| {
        let colour = state
            .field_in(threshold.field, tile)?
            .smoothed(threshold.smoothing);
        let inside = colour
            .map_fluid(|site| core.contains(&tile.in_box(site)[axis]) && colour.at(site) > 0.0);
        Ok((inside, state.field_in(Quantity::Oil, tile)?))
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// A piston pushes out 0.6 of the oil. After that the outlet has only water, and the core loses
    /// 0.02 of its oil for each pore volume.
    #[test]
    fn a_made_up_flood_gives_back_its_breakthrough_its_rate_and_its_last_slope() {
        let point = |n: u32| {
            let pore_volumes = f64::from(n) / 100.0;
            let gone = pore_volumes.min(0.6) + 0.02 * (pore_volumes - 0.6).max(0.0);
            FloodPoint {
                step: f64::from(500 + 10 * n),
                pore_volumes,
                passed: 1000.0 * pore_volumes,
                core: [1000.0 * (1.0 - gone), 1000.0 * gone, 0.0],
                outlet_oil_share: f64::from(n <= 60),
            }
        };
        let flood = Flood((0..=200).map(point).collect());
        let found = flood.at_breakthrough(|point| point.pore_volumes);
        assert_relative_eq!(found.unwrap(), 0.601, epsilon = 1e-12);
        assert_relative_eq!(flood.recovery(&flood.last()), 0.628, epsilon = 1e-12);
        assert_relative_eq!(flood.final_slope().unwrap(), 0.02, epsilon = 1e-9);
        assert_relative_eq!(flood.rate(), 1.0);
    }
}
