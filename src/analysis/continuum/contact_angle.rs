//! The shape of a droplet on the wall of a slit.

use std::f64::consts::PI;

use super::averages::Averages;
use super::droplet_shape::Misshape;
use super::fit::{drift, jackknife};
use super::means::Window;
use super::slit::{Cap, SlitLayers};
use crate::analysis::{Estimate, FieldSource};
use crate::error::Result;
use crate::lattice::Species;

/// A liquid that covers more than this share of the wall is a film, and one that covers as much of its
/// width reaches round the box.
const WIDEST: f64 = 0.9;

/// The cap that fits a droplet of the scarcer of oil and water.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContactAngle {
    /// The droplet's liquid.
    pub liquid: Species,
    /// Whether it has spread over the wall. Then there is no cap.
    pub is_film: bool,
    /// The cap, unless the droplet is as wide as the box or is too flat to fit.
    pub cap: Option<Cap>,
    /// The angle inside the droplet, in degrees.
    pub angle: Option<Estimate>,
    /// The radius of the cap's sphere.
    pub radius: Option<Estimate>,
    /// Whether the outline narrows as that of one cap does, and not as that of two or of none.
    pub is_cap: bool,
    /// The change of the angle between the two halves of the steps, as a share of their mean.
    pub drift: Option<Estimate>,
    /// Each layer's height above the wall, with the mean radius of the droplet's cut there.
    pub outline: Vec<(f64, f64)>,
    /// The fluid layers beside the two walls.
    ends: [usize; 2],
}

impl ContactAngle {
    /// Measures the droplet, if the averaged planes are those of a slit.
    ///
    /// # Errors
    /// Unless the averages are over planes.
    pub fn measure(averages: &Averages) -> Result<Option<Self>> {
        let (layers, windows) = (averages.layers()?, averages.windows());
        let shape = averages.conditions.shape;
        let Some(slit) = SlitLayers::of(&shape, &layers, &windows[0].bins) else {
            return Ok(None);
        };
        let liquid = if averages.whole().colour() < 0.0 {
            Species::Oil
        } else {
            Species::Water
        };
        let outline_of = |part: &[&Window]| slit.outline(&shape, &Window::pooled(part), liquid);

        let along_wall =
            (shape.sides().iter().zip(layers.normal().0)).filter(|(_, normal)| normal.abs() < 0.99);
        let room = (along_wall.map(|(&side, _)| side as f64)).fold(f64::MAX, f64::min);
        let outline = outline_of(&windows);
        let widest = outline.iter().map(|cut| cut.1).fold(0.0, f64::max);
        let covered = match shape.sides().len() {
            2 => 2.0 * widest,
            _ => PI * widest * widest,
        };
        let wall = shape.sites() as f64 * shape.lattice().cell_volume() / layers.period();
        let (is_film, spans_box) = (covered > WIDEST * wall, 2.0 * widest > WIDEST * room);
        let cap = Cap::fit(&outline).filter(|_| !spans_box);
        let taper = jackknife(&windows, |part| Cap::taper(&outline_of(part)));
        let is_other =
            |taper: Estimate| (taper.value - 1.0).abs() > 0.5 + 3.0 * taper.error.unwrap_or(0.0);
        let measure = |of: fn(&Cap) -> f64| {
            cap.and_then(|_| jackknife(&windows, |part| Some(of(&Cap::fit(&outline_of(part))?))))
        };
        Ok(Some(Self {
            liquid,
            is_film,
            cap,
            angle: measure(Cap::angle),
            radius: measure(|cap| cap.radius),
            is_cap: !spans_box && !taper.is_some_and(is_other),
            drift: cap
                .and_then(|_| drift(&windows, |part| Some(Cap::fit(&outline_of(part))?.angle()))),
            outline,
            ends: [slit.layers[0], slit.layers[slit.layers.len() - 1]],
        }))
    }

    /// What the liquid is in one `state` of the averaged run, if it is not one droplet.
    pub(crate) fn misshape(
        &self,
        averages: &Averages,
        state: &dyn FieldSource,
    ) -> Result<Option<Misshape>> {
        Misshape::in_slit(state, self.liquid, (averages.layers()?, self.ends))
    }

    /// Whether the droplet has left the wall, which counts as 180°.
    pub fn has_left_wall(&self) -> bool {
        self.cap.is_some_and(|cap| cap.centre >= cap.radius)
    }
}
