//! The fluid between two flat walls: its velocity profile, and a droplet's contact angle.

use std::f64::consts::PI;

use super::Means;
use crate::analysis::least_squares;
use crate::lattice::{Layers, Shape, Species, Vector};

/// Layers that are all fluid, between layers that are all solid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SlitLayers {
    /// The fluid layers, from one wall to the other.
    pub layers: Vec<usize>,
    spacing: f64,
}

impl SlitLayers {
    /// The slit, if that is what the layers make.
    pub fn of(shape: &Shape, layers: &Layers, bins: &[Means]) -> Option<Self> {
        let count = bins.len();
        let is_full =
            |layer: usize| (bins[layer].sites * count as f64 / shape.sites() as f64) > 1.0 - 1e-9;
        let is_solid = |layer: usize| bins[layer].sites == 0.0;
        let first =
            (0..count).find(|&layer| is_full(layer) && is_solid((layer + count - 1) % count))?;
        let onward = (first..first + count).map(|layer| layer % count);
        let fluid: Vec<usize> = onward.clone().take_while(|&layer| is_full(layer)).collect();
        onward.skip(fluid.len()).all(is_solid).then_some(Self {
            layers: fluid,
            spacing: layers.spacing(),
        })
    }

    /// The distance between the walls, each of which lies half-way to the first solid layer.
    pub fn width(&self) -> f64 {
        self.layers.len() as f64 * self.spacing
    }

    /// Each fluid layer with its distance from the middle of the slit.
    pub fn positions(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let position = |(n, &layer)| (layer, (n as f64 + 0.5) * self.spacing - self.width() / 2.0);
        self.layers.iter().enumerate().map(position)
    }

    /// The parabola, symmetric about the middle, that best fits the momentum along a unit vector.
    pub fn parabola(&self, bins: &[Means], along: Vector) -> Option<Parabola> {
        let rows =
            (self.positions()).map(|(layer, y)| ([1.0, -y * y], bins[layer].flux().dot(along)));
        let [peak, bend] = least_squares(rows.clone())?;
        let misses: f64 = rows
            .map(|([_, x], flux)| (flux - peak - bend * x).powi(2))
            .sum();
        (peak > 0.0 && bend > 0.0).then(|| Parabola {
            peak,
            bend,
            misfit: (misses / self.layers.len() as f64).sqrt() / peak,
        })
    }

    /// The droplet of oil or water that sits on either wall, as the radius of its cut with each
    /// layer, from that wall outward. The other liquid holds some of it in solution.
    pub fn outline(&self, shape: &Shape, bins: &[Means], species: Species) -> Vec<(f64, f64)> {
        let sign = if species == Species::Water { -1.0 } else { 1.0 };
        let share = |means: &Means| {
            0.5 + 0.5 * sign * means.colour() / (means.densities[0] + means.densities[1])
        };
        let mut shares: Vec<f64> = self
            .layers
            .iter()
            .map(|&layer| share(&bins[layer]))
            .collect();
        let moment = |((_, y), share): ((usize, f64), &f64)| y * share;
        if self.positions().zip(&shares).map(moment).sum::<f64>() > 0.0 {
            shares.reverse();
        }
        let dissolved = shares.iter().copied().fold(0.5, f64::min);
        let area = bins[self.layers[0]].sites * shape.lattice().cell_volume() / self.spacing;
        let cut = |(n, share): (usize, &f64)| {
            let covered = area * (share - dissolved) / (1.0 - 2.0 * dissolved);
            let radius = if shape.sides().len() == 2 {
                covered / 2.0
            } else {
                (covered / PI).sqrt()
            };
            ((n as f64 + 0.5) * self.spacing, radius)
        };
        shares.iter().enumerate().map(cut).collect()
    }
}

/// The momentum per site `peak − bend y²`, at the distance y from the middle of a slit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parabola {
    /// The momentum per site in the middle.
    pub peak: f64,
    /// The coefficient of −y².
    pub bend: f64,
    /// The root mean square of the residuals, over the peak.
    pub misfit: f64,
}

impl Parabola {
    /// The momentum per site at y.
    pub fn at(&self, y: f64) -> f64 {
        self.peak - self.bend * y * y
    }

    /// ν, from Poiseuille's ν j″ = −F, with F the force on a site.
    pub fn viscosity(&self, force: f64) -> f64 {
        force / (2.0 * self.bend)
    }

    /// The distance between the two places at which the flow vanishes.
    pub fn width(&self) -> f64 {
        2.0 * (self.peak / self.bend).sqrt()
    }
}

/// A sphere, or a circle, cut off by a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cap {
    /// The radius of the sphere.
    pub radius: f64,
    /// The height of its centre above the wall.
    pub centre: f64,
}

impl Cap {
    /// Fits r² + (h − centre)² = radius² to an outline of heights h and radii r. It leaves out the
    /// first layer, which feels the wall, and cuts less than half as wide as the widest, which
    /// fluctuations blur.
    pub fn fit(outline: &[(f64, f64)]) -> Option<Self> {
        let cuts = Self::fitted_cuts(outline)?.into_iter();
        let [offset, centre] = least_squares(cuts.map(|(h, r)| ([1.0, 2.0 * h], r * r + h * h)))?;
        let radius = (offset + centre * centre).sqrt();
        radius.is_finite().then_some(Self { radius, centre })
    }

    /// The coefficient of −h² in r², over the same cuts. It is 1 for a cap, and in 3D the number of
    /// equal ones.
    pub(super) fn taper(outline: &[(f64, f64)]) -> Option<f64> {
        let cuts = Self::fitted_cuts(outline)?.into_iter();
        least_squares(cuts.map(|(h, r)| ([1.0, h, -h * h], r * r))).map(|[_, _, taper]| taper)
    }

    fn fitted_cuts(outline: &[(f64, f64)]) -> Option<Vec<(f64, f64)>> {
        let beyond_first = outline.get(1..)?.iter().copied();
        let widest = beyond_first.clone().map(|cut| cut.1).fold(0.0, f64::max);
        let is_wide = |cut: &(f64, f64)| cut.1 >= widest / 2.0;
        let cuts = Vec::from_iter(
            beyond_first
                .skip_while(|cut| !is_wide(cut))
                .take_while(is_wide),
        );
        (cuts.len() >= 3 && widest > 0.0).then_some(cuts)
    }

    /// The contact angle inside the droplet, in degrees: 180 once it has left the wall.
    pub fn angle(&self) -> f64 {
        libm::acos((-self.centre / self.radius).clamp(-1.0, 1.0)).to_degrees()
    }

    /// The radius of the cut at a height, if there is one.
    pub fn at(&self, height: f64) -> Option<f64> {
        let square = self.radius.powi(2) - (height - self.centre).powi(2);
        (square >= 0.0).then(|| square.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// A 60×32×60 box whose layers 3 and 4 are solid, with `means` at each height above layer 4.
    fn slit(means: impl Fn(f64) -> Means) -> (Shape, SlitLayers, Vec<Means>) {
        let shape = Shape::new(&[60, 32, 60]).unwrap();
        let layer = |y: u32| match y {
            3 | 4 => Means::default(),
            _ => Means {
                sites: 3600.0,
                ..means(f64::from((y + 27) % 32) + 0.5)
            },
        };
        let bins: Vec<_> = (0..32).map(layer).collect();
        let slit = SlitLayers::of(&shape, &Layers::new(&shape, [0, 1, 0]).unwrap(), &bins);
        (shape, slit.unwrap(), bins)
    }

    #[test]
    fn poiseuille_flow_gives_back_its_viscosity_and_width() {
        let (force, viscosity, x) = (1e-3, 0.2, Vector::new(1.0, 0.0, 0.0));
        let (shape, slit, mut bins) = slit(|h| Means {
            fluxes: [
                force * h * (30.0 - h) / (2.0 * viscosity) * x,
                Vector::ZERO,
                Vector::ZERO,
            ],
            ..Means::default()
        });
        let parabola = slit.parabola(&bins, x).unwrap();
        assert_relative_eq!(parabola.viscosity(force), viscosity, epsilon = 1e-10);
        assert_relative_eq!(parabola.width(), 30.0, epsilon = 1e-9);
        assert!(parabola.misfit < 1e-10);

        bins[20].sites -= 1.0;
        assert_eq!(
            SlitLayers::of(&shape, &Layers::new(&shape, [0, 1, 0]).unwrap(), &bins),
            None
        );
    }

    #[test]
    fn a_cap_on_either_wall_gives_back_its_angle() {
        for (angle, upside_down) in [(50.0_f64, false), (90.0, true), (135.0, true)] {
            let (radius, dissolved) = (14.0, 0.03);
            let (shape, slit, bins) = slit(|h| {
                let h = if upside_down { 30.0 - h } else { h } + radius * angle.to_radians().cos();
                let covered = PI * (radius * radius - h * h).max(0.0) / 3600.0;
                let water = dissolved + covered * (1.0 - 2.0 * dissolved);
                Means {
                    densities: [13.0 * (1.0 - water), 13.0 * water, 0.0],
                    ..Means::default()
                }
            });
            let cap = Cap::fit(&slit.outline(&shape, &bins, Species::Water)).unwrap();
            assert_relative_eq!(cap.angle(), angle, epsilon = 1e-6);
        }
    }
}
