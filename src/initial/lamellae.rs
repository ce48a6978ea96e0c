//! Flat layers of oil and water, as in figures 7 and 8 of the paper.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::filling::{Density, Filling, Monolayer};
use super::geometry::{Direction, check_width};
use crate::error::{Checked, Problem};
use crate::lattice::{Shape, Species};

/// Flat layers of oil and water in turn, starting with oil.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Lamellae {
    /// The axis along which the layers alternate, or a diagonal such as `[1, 1, 0]`.
    #[serde(default = "x")]
    pub axis: Direction,
    /// The width of each layer of oil or water, in sites.
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub width: usize,
    /// The reduced density of the oil and of the water.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Surfactant between each two layers.
    pub monolayers: Option<Monolayer>,
}

fn x() -> Direction {
    Direction::X
}

impl Lamellae {
    /// Bare layers of this width along x, at half filling.
    pub fn new(width: usize) -> Self {
        Self {
            axis: x(),
            width,
            density: Density::half(),
            monolayers: None,
        }
    }

    /// The sites from the start of one layer to the start of the next.
    pub fn pitch(&self) -> usize {
        self.width
            + self
                .monolayers
                .as_ref()
                .map_or(0, |monolayer| monolayer.width)
    }

    pub(crate) fn check(&self, shape: Shape) -> Checked<()> {
        check_width("width", self.width)?;
        (self.monolayers.iter())
            .try_for_each(|layer| check_width("monolayers.width", layer.width))?;
        let layers = (self.axis.layers(shape)).map_err(|p| Problem::at("axis", p.message))?;
        let side = layers.count();
        let period = 2 * self.pitch();
        if side % period == 0 {
            return Ok(());
        }
        let fitting = side.next_multiple_of(period);
        Err(Problem::at(
            "width",
            format!(
                "the layers repeat every {period} sites, which does not divide the periodic side \
                 of {side}; change the width, or make that side {fitting}"
            ),
        ))
    }
}

/// Along the axis come oil, a monolayer, water, a monolayer, and so on.
pub fn in_lamellae(lamellae: &Lamellae, shape: &Shape, at: [usize; 3]) -> Filling {
    let planes = lamellae.axis.layers(*shape).expect("the check has passed");
    let plane = planes.of(at);
    let (layer, depth) = (plane / lamellae.pitch(), plane % lamellae.pitch());
    let is_oil = layer % 2 == 0;
    match &lamellae.monolayers {
        Some(monolayer) if depth >= lamellae.width => {
            let toward_oil = if is_oil { -1.0 } else { 1.0 } * planes.normal();
            Filling::monolayer(monolayer, Some(toward_oil))
        }
        _ => Filling::pure(
            if is_oil { Species::Oil } else { Species::Water },
            lamellae.density,
            None,
        ),
    }
}
