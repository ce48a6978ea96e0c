//! How much of the surfactant sits between oil and water, and which way it points.

use super::field::{Field, Quantity, axes, both_ways, nearest_hops};
use super::interface::Interface;
use super::smoothing::smoothing_reach;
use super::source::{FieldSource, Threshold};
use super::tiles::{self, Tile};
use crate::error::Result;
use crate::lattice::{Director, Hop, Vector};

/// The surfactant in the layer of sites around the surface on which the colour is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adsorption {
    /// The share of the fluid sites that lie in the layer.
    pub layer_fraction: f64,
    /// The number of amphiphiles in the layer.
    pub adsorbed: u64,
    /// The share of all amphiphiles that lie in the layer, if there are any.
    pub share: Option<f64>,
    /// The mean cosine between those amphiphiles' directors and the direction toward the oil.
    pub alignment: Option<f64>,
    /// The amphiphiles in the layer over the area of the surface, if it has any.
    pub coverage: Option<f64>,
}

impl Adsorption {
    /// The layer is `reach` sites deep on each side, in a colour that has this `smoothing`.
    ///
    /// # Errors
    /// If the source cannot give the fields.
    pub fn measure(source: &dyn FieldSource, reach: u32, smoothing: f64) -> Result<Self> {
        let ghosts = smoothing_reach(source.shape().lattice(), smoothing) + reach.max(1) as usize;
        let sums = tiles::sums(source, ghosts, |tile| {
            let colour = source.field_in(Quantity::Colour, tile)?.smoothed(smoothing);
            let (surfactant, directors) = (
                source.field_in(Quantity::Surfactant, tile)?,
                source.directors_in(tile)?,
            );
            Ok(Self::sums(tile, &colour, reach, (&surfactant, &directors)).into())
        })?;
        Ok(Self::of_sums(std::array::from_fn(|n| sums[n])))
    }

    /// The layer is `reach` sites deep on each side. `directors` holds each site's total director.
    pub fn of(
        colour: &Field<f32>,
        reach: u32,
        surfactant: &Field,
        directors: &Field<Director>,
    ) -> Self {
        let whole = Tile::whole(colour.shape());
        Self::of_sums(Self::sums(&whole, colour, reach, (surfactant, directors)))
    }

    /// What a tile has: the layer's sites, amphiphiles and cosines, all amphiphiles, the area, and the
    /// fluid sites.
    fn sums(
        tile: &Tile,
        colour: &Field<f32>,
        reach: u32,
        (surfactant, directors): (&Field, &Field<Director>),
    ) -> [f64; 6] {
        let layer = layer(colour, reach);
        let (mut sites, mut adsorbed, mut cosines, mut total) = (0.0, 0.0, 0.0, 0.0);
        for site in tile.inner_sites() {
            total += f64::from(surfactant.at(site));
            if !layer.at(site) {
                continue;
            }
            let gradient = gradient(colour, site);
            sites += 1.0;
            adsorbed += f64::from(surfactant.at(site));
            if gradient.norm() > 0.0 {
                cosines += Vector::from(directors.at(site)).dot(gradient) / gradient.norm();
            }
        }
        let level = Threshold::new(Quantity::Colour, 0.0).least_inside();
        let [_, area, _, fluid] = Interface::sums(colour, level, &tile.inner());
        [sites, adsorbed, cosines, total, area, fluid]
    }

    fn of_sums([sites, adsorbed, cosines, total, area, fluid]: [f64; 6]) -> Self {
        Self {
            layer_fraction: sites / fluid,
            adsorbed: adsorbed as u64,
            share: (total > 0.0).then(|| adsorbed / total),
            alignment: (adsorbed > 0.0).then(|| cosines / adsorbed),
            coverage: (area > 0.0).then(|| adsorbed / area),
        }
    }

    /// The layer's share of the amphiphiles over its share of the sites: 1 with no preference.
    pub fn enrichment(&self) -> Option<f64> {
        (self.layer_fraction > 0.0).then_some(self.share? / self.layer_fraction)
    }
}

/// The fluid sites within `reach` hops, through fluid, of a site whose colour has the other sign.
fn layer(colour: &Field<f32>, reach: u32) -> Field<bool> {
    let hops = nearest_hops(colour.shape().lattice());
    let oily = colour.map(|q| q > 0.0);
    let mut layer = oily.map_fluid(|site| {
        hops.iter()
            .any(|&hop| oily.beside(site, hop) == Some(!oily.at(site)))
    });
    for _ in 1..reach {
        layer = layer.map_fluid(|site| {
            layer.at(site)
                || hops
                    .iter()
                    .any(|&hop| layer.beside(site, hop) == Some(true))
        });
    }
    layer
}

/// A vector along the gradient, from central differences, or from one-sided ones beside a solid.
fn gradient(field: &Field<f32>, site: [usize; 3]) -> Vector {
    let lattice = field.shape().lattice();
    let along = |axis: Hop| {
        let own = f64::from(field.at(site));
        let rise = match both_ways(axis).map(|hop| field.beside(site, hop).map(f64::from)) {
            [Some(ahead), Some(behind)] => ahead - behind,
            [ahead, behind] => 2.0 * (ahead.unwrap_or(own) - behind.unwrap_or(own)),
        };
        rise * lattice.embed(axis.map(f64::from))
    };
    axes(lattice).into_iter().map(along).sum()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::lattice::Shape;

    #[test]
    fn tilted_monolayers_over_a_background_of_monomers() {
        for sides in [&[6, 20][..], &[6, 20, 5]] {
            // Oil fills rows 0 to 9. Rows 0 and 9 have eight amphiphiles a site, at 60° from the
            // direction toward the oil; row 15, in the water, has four.
            let shape = Shape::new(sides).unwrap();
            let colour = Field::from_fn(shape, |[_, y, _]| if y < 10 { 3 } else { -3 });
            let content = Field::from_fn(shape, |[_, y, _]| match y {
                0 => (8, [6.928, 4.0, 0.0]),
                9 => (8, [6.928, -4.0, 0.0]),
                15 => (4, [0.0, 4.0, 0.0]),
                _ => (0, [0.0; 3]),
            });
            let (counts, directors) = (content.map(|c| c.0), content.map(|c| c.1));
            let found = Adsorption::of(&colour.smoothed(1.0), 2, &counts, &directors);
            assert_relative_eq!(found.layer_fraction, 8.0 / 20.0);
            assert_relative_eq!(found.share.unwrap(), 16.0 / 20.0);
            assert_relative_eq!(found.alignment.unwrap(), 0.5, epsilon = 1e-6);
        }
    }

    #[test]
    fn a_wall_is_no_interface_and_does_not_tilt_one() {
        // Oil fills x = 0 to 9 of a slit. Each fluid site has an amphiphile that points to the
        // middle of the oil.
        let content = Field::among_solids(&[20, 8, 3], |[x, y, _]| {
            let toward_oil = if (5..15).contains(&x) { -1.0 } else { 1.0 };
            (y >= 2).then_some((if x < 10 { 3 } else { -3 }, 1, [toward_oil, 0.0, 0.0]))
        });
        let colour = content.map(|c| c.0).smoothed(1.0);
        let found = Adsorption::of(&colour, 2, &content.map(|c| c.1), &content.map(|c| c.2));
        assert_relative_eq!(found.layer_fraction, 8.0 / 20.0);
        assert_relative_eq!(found.share.unwrap(), 8.0 / 20.0);
        assert_relative_eq!(found.alignment.unwrap(), 1.0);
    }
}
