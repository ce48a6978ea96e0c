//! The shape of the two menisci of a slug of oil that fills a slit from wall to wall.
//!
//! They meet the walls in straight lines. So, unlike a small droplet's, their angle has no bias from
//! the curvature of the contact line.

use super::averages::Averages;
use super::fit::{drift, jackknife};
use super::means::{Means, Window};
use super::slit::SlitLayers;
use crate::analysis::{Estimate, least_squares};
use crate::error::Result;

/// A layer with less than this share of either liquid has a film of the other.
const THINNEST: f64 = 0.05;

/// The circle that fits the menisci. The slug lies across the longest side of the walls.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meniscus {
    /// The angle inside the oil, in degrees, unless a liquid fills a whole layer.
    pub angle: Option<Estimate>,
    /// The change of the angle between the two halves of the steps, as a share of their mean.
    pub drift: Option<Estimate>,
    /// Each layer's distance from the middle of the slit, with how far a meniscus there lies ahead of
    /// its mean place, toward the water.
    pub outline: Vec<(f64, f64)>,
    circle: Option<Circle>,
}

/// x = offset + bend (x² + y²), which is a straight line without a bend.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Circle {
    offset: f64,
    bend: f64,
}

impl Circle {
    /// The fit leaves out the two layers beside the walls, which feel them.
    fn fit(outline: &[(f64, f64)]) -> Option<Self> {
        let inner = outline
            .get(1..outline.len() - 1)
            .filter(|inner| inner.len() >= 4)?;
        let [offset, bend] = least_squares(inner.iter().map(|&(y, x)| ([1.0, x * x + y * y], x)))?;
        Some(Self { offset, bend })
    }

    /// In a slit of the width w, cos θ is w / 2R.
    fn angle(self, width: f64) -> f64 {
        let curvature = 2.0 * self.bend / (1.0 - 4.0 * self.offset * self.bend).sqrt();
        libm::acos((curvature * width / 2.0).clamp(-1.0, 1.0)).to_degrees()
    }
}

impl Meniscus {
    /// Measures the slug, if the averaged planes are those of a slit.
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages) -> Result<Option<Self>> {
        let (layers, windows, shape) = (
            averages.layers()?,
            averages.windows(),
            averages.conditions.shape,
        );
        let Some(slit) = SlitLayers::of(&shape, &layers, &windows[0].bins) else {
            return Ok(None);
        };
        let along_wall =
            (shape.sides().iter().zip(layers.normal().0)).filter(|(_, normal)| normal.abs() < 0.8);
        let length = along_wall.map(|(&side, _)| side as f64).fold(0.0, f64::max);
        let outline_of = |part: &[&Window]| outline(&slit, &Window::pooled(part), length);
        let angle_of =
            |part: &[&Window]| Some(Circle::fit(&outline_of(part)?)?.angle(slit.width()));
        let outline = outline_of(&windows);
        Ok(Some(Self {
            angle: jackknife(&windows, angle_of),
            drift: drift(&windows, angle_of),
            circle: outline.as_deref().and_then(Circle::fit),
            outline: outline.unwrap_or_default(),
        }))
    }

    /// The fitted circle at a distance from the middle of the slit, if it reaches so far.
    pub fn at(&self, y: f64) -> Option<f64> {
        let Circle { offset, bend } = self.circle?;
        let constant = offset + bend * y * y;
        Some(2.0 * constant / (1.0 + (1.0 - 4.0 * bend * constant).sqrt()))
            .filter(|x| x.is_finite())
    }
}

/// The oil's share of a layer gives the slug's length there, of which each meniscus has half.
fn outline(slit: &SlitLayers, bins: &[Means], length: f64) -> Option<Vec<(f64, f64)>> {
    let reach = |(layer, y): (usize, f64)| {
        let [oil, water, _] = bins[layer].densities;
        let share = oil / (oil + water);
        (THINNEST..1.0 - THINNEST)
            .contains(&share)
            .then_some((y, share * length / 2.0))
    };
    let outline: Vec<(f64, f64)> = slit.positions().map(reach).collect::<Option<_>>()?;
    let mean = outline.iter().map(|own| own.1).sum::<f64>() / outline.len() as f64;
    Some(outline.into_iter().map(|(y, x)| (y, x - mean)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_gives_back_its_angle() {
        for angle in [25.0_f64, 70.0, 90.0, 140.0] {
            let curvature = angle.to_radians().cos() / 10.0;
            let sag = |y: f64| curvature * y * y / (1.0 + (1.0 - (curvature * y).powi(2)).sqrt());
            let outline = Vec::from_iter(
                (0..20)
                    .map(|n| f64::from(n) - 9.5)
                    .map(|y| (y, sag(y) - 0.7)),
            );
            let found = Circle::fit(&outline).unwrap().angle(20.0);
            assert!((found - angle).abs() < 1e-6, "{found}");
        }
    }
}
