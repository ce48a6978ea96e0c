//! The flow between the two slabs of a shear: a plane Couette flow in each half of the box.

use super::{Means, Window};
use crate::analysis::least_squares;
use crate::kernel::Shear;
use crate::lattice::{Shape, Vector};

/// The fewest layers of a half through which a line is fitted.
const FEWEST_LAYERS: usize = 3;

/// The layers of a sheared box that lie away from its slabs.
#[derive(Clone, Debug, PartialEq)]
pub struct Couette {
    shear: Shear,
    spacing: f64,
    /// The layers in which the velocity falls, and those in which it rises again.
    halves: [Vec<usize>; 2],
    /// The slope in each, over the shear rate. Both span one difference of velocity, so with an odd
    /// number of layers the shorter half is the steeper, and carries more of the stress.
    slopes: [f64; 2],
}

/// The velocity in the layers of a [`Couette`] flow: two lines with opposite slopes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zigzag {
    /// The mean of the two halves' shear rates, with the sign of the stress.
    pub rate: f64,
    /// Each fitted layer, with its velocity on the lines and what its own has beyond that.
    pub layers: Vec<(usize, f64, f64)>,
}

impl Couette {
    /// The fewest layers that a box needs across the shear.
    pub const NARROWEST: usize = 2 * (FEWEST_LAYERS + 3);

    /// Leaves out the layers that are within a tenth of the box of a slab, or next to one. There
    /// must be enough left.
    pub fn new(shape: Shape, shear: Shear) -> Option<Self> {
        let (count, [_, middle]) = (shape.size()[shear.along as usize], shear.slabs(shape));
        let margin = shear.reach(shape) + 1;
        let between =
            |from: usize, to: usize| Vec::from_iter(from + margin..(to + 1).saturating_sub(margin));
        let halves = [between(0, middle), between(middle, count)];
        (halves[0].len() >= FEWEST_LAYERS).then(|| Self {
            shear,
            spacing: shape.lattice().cell_volume(),
            halves,
            slopes: [middle as f64 - count as f64, middle as f64].map(|n| 2.0 * n / count as f64),
        })
    }

    /// The velocity of a layer along the flow.
    pub fn velocity(&self, means: &Means) -> f64 {
        means.flux().dot(self.shear.flow.unit()) / means.density()
    }

    /// The lines that best fit the mean velocities of some windows.
    pub fn zigzag(&self, windows: &[&Window]) -> Option<Zigzag> {
        let bins = Window::pooled(windows);
        let mut rows = Vec::new();
        for (half, slope) in self.halves.iter().zip(self.slopes) {
            for &layer in half.iter().filter(|&&layer| bins[layer].density() > 0.0) {
                let y = (layer - half[0]) as f64 * self.spacing;
                let terms = [slope * y, f64::from(slope < 0.0), f64::from(slope > 0.0)];
                rows.push((layer, terms, self.velocity(&bins[layer])));
            }
        }
        let fit = least_squares(rows.iter().map(|&(_, terms, velocity)| (terms, velocity)))?;
        let layer = |(layer, terms, velocity)| {
            let fitted = Vector(terms).dot(Vector(fit));
            (layer, fitted, velocity - fitted)
        };
        Some(Zigzag {
            rate: fit[0],
            layers: rows.into_iter().map(layer).collect(),
        })
    }

    /// The first and the second normal stress difference, `σ_ff − σ_gg` and `σ_gg − σ_vv`, for the
    /// axes of the flow, its gradient and its vorticity. The stress is minus the pressure.
    ///
    /// The momentum that the flow itself carries is in the pressure too, and grows as u². So each
    /// difference is fitted against u², and taken at u = 0.
    pub fn normal_stresses(&self, windows: &[&Window]) -> Option<[f64; 2]> {
        let bins = Window::pooled(windows);
        let (flow, gradient) = (self.shear.flow as usize, self.shear.along as usize);
        let difference = |a: usize, b: usize| {
            let layers = self.halves.iter().flatten().map(|&layer| &bins[layer]);
            let rows = layers.filter(|means| means.density() > 0.0).map(|means| {
                let pressure = |axis: usize| means.pressure.0[axis].0[axis];
                (
                    [1.0, self.velocity(means).powi(2)],
                    pressure(b) - pressure(a),
                )
            });
            least_squares(rows).map(|[at_rest, _]| at_rest)
        };
        Some([
            difference(flow, gradient)?,
            difference(gradient, 3 - flow - gradient)?,
        ])
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::initial::Axis;

    #[test]
    fn a_made_up_flow_gives_its_rate_and_its_normal_stresses() {
        let (shape, shear) = (
            Shape::new(&[4, 4, 40]).unwrap(),
            Shear::new(Axis::Z, Axis::Y, 1.0),
        );
        let layer = |z: usize| {
            // A drift of 0.01, and slabs that slip.
            let u = 0.01
                + 0.003 * ((z as f64 - 20.0).abs() - 10.0)
                + 0.2 * f64::from(z.is_multiple_of(20));
            let mut means = Means {
                sites: 16.0,
                densities: [0.0, 13.0, 0.0],
                ..Means::default()
            };
            means.fluxes[1] = Vector::new(0.0, 13.0 * u, 0.0);
            for (axis, pressure) in [6.05, 5.8 + 9.0 * u * u, 6.0].into_iter().enumerate() {
                means.pressure.0[axis].0[axis] = pressure;
            }
            means
        };
        let window = Window {
            step: 1,
            steps: 1,
            bins: (0..40).map(layer).collect(),
        };
        let couette = Couette::new(shape, shear).unwrap();
        let zigzag = couette.zigzag(&[&window]).unwrap();
        assert_abs_diff_eq!(zigzag.rate, 0.003, epsilon = 1e-12);
        assert!(zigzag.layers.iter().all(|(_, _, miss)| miss.abs() < 1e-12));
        let stresses = couette.normal_stresses(&[&window]).unwrap();
        assert_abs_diff_eq!(stresses[..], [0.2, 0.05][..], epsilon = 1e-9);
    }

    #[test]
    fn unequal_halves_give_the_mean_of_their_rates() {
        // The slabs of 13 layers are 6 and 7 apart, and their velocities differ by 0.042.
        let shape = Shape::new(&[4, 13, 4]).unwrap();
        let layer = |y: u8| {
            let y = f64::from(y);
            let u = (0.007 * (6.0 - y)).max(0.006 * (y - 6.0));
            Means {
                sites: 16.0,
                densities: [0.0, 1.0, 0.0],
                fluxes: [Vector::ZERO, Vector::new(u, 0.0, 0.0), Vector::ZERO],
                ..Means::default()
            }
        };
        let window = Window {
            step: 1,
            steps: 1,
            bins: (0..13).map(layer).collect(),
        };
        let couette = Couette::new(shape, Shear::new(Axis::Y, Axis::X, 1.0)).unwrap();
        let zigzag = couette.zigzag(&[&window]).unwrap();
        assert_abs_diff_eq!(zigzag.rate, 0.0065, epsilon = 1e-12);
        assert!(zigzag.layers.iter().all(|(_, _, miss)| miss.abs() < 1e-12));
    }

    #[test]
    fn the_narrowest_box_is_as_stated() {
        let fits = |side| {
            Couette::new(
                Shape::new(&[4, side]).unwrap(),
                Shear::new(Axis::Y, Axis::X, 1.0),
            )
        };
        assert!((4..200).all(|side| fits(side).is_some() == (side >= Couette::NARROWEST)));
    }
}
