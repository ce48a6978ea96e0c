//! The paints of solids that differ in their colour charge.

use std::collections::BTreeSet;

use super::Colour;
use crate::analysis::Field;
use crate::lattice::{Medium, Vector};

/// The paints of the mineral that water wets best, and of the one that oil does.
const SLATE: Colour = Colour([70, 78, 90]);
const SAND: Colour = Colour([218, 192, 138]);

/// The solids of a box that has several kinds.
#[derive(Clone, Debug)]
pub struct Minerals {
    /// The colour charges that occur, rising.
    kinds: Vec<i8>,
    /// Each solid site's place among them.
    places: Field<Option<u8>>,
}

impl Minerals {
    /// What a caption says of them.
    pub const WORDS: &str =
        "The minerals go from slate, which water wets best, to sand, which oil does.";

    /// Those of a box, unless all its solid sites have one colour charge.
    pub fn of(media: &Field<Medium>) -> Option<Self> {
        let kinds = BTreeSet::from_iter(media.values().iter().filter_map(|own| own.colour()));
        let kinds = Vec::from_iter(kinds);
        let place = |medium: Medium| Some(kinds.binary_search(&medium.colour()?).ok()? as u8);
        let places = (kinds.len() > 1).then(|| media.map(place))?;
        Some(Self { kinds, places })
    }

    fn paint(&self, place: usize) -> Colour {
        SLATE.mix(SAND, place as f64 / (self.kinds.len() - 1) as f64)
    }

    /// The paint of a site, if it is solid.
    pub fn at(&self, site: [usize; 3]) -> Option<Colour> {
        Some(self.paint(self.places.at(site)?.into()))
    }

    /// The paint of the nearest solid site among the eight around a point of a 3D box.
    pub fn near(&self, point: Vector) -> Option<Colour> {
        let size = self.places.shape().size();
        let corner = |bits: usize| {
            [0, 1, 2]
                .map(|d| ((point.0[d] - 0.5 + (bits >> d & 1) as f64) as usize).min(size[d] - 1))
        };
        let distance = |site: &[usize; 3]| (Vector(site.map(|at| at as f64 + 0.5)) - point).norm();
        let solid = (0..8)
            .map(corner)
            .filter(|&site| self.places.at(site).is_some());
        self.at(solid.min_by(|a, b| distance(a).total_cmp(&distance(b)))?)
    }

    /// The entries of a key: each kind, or of many the two extremes.
    pub fn key(&self) -> Vec<(String, Colour)> {
        let last = self.kinds.len() - 1;
        let shown = (0..=last).filter(|&place| last < 3 || place == 0 || place == last);
        let entry = |place: usize| {
            (
                format!("solid {:+}", self.kinds[place]).replace('-', "−"),
                self.paint(place),
            )
        };
        shown.map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Shape;

    #[test]
    fn each_mineral_has_its_own_paint_and_a_lone_one_has_none() {
        let shape = Shape::new(&[6, 2, 2]).unwrap();
        let [a, b, pore] = [Medium::solid(-2), Medium::solid(1), Medium::FLUID];
        let minerals = Minerals::of(&Field::from_fn(shape, |[x, ..]| {
            [a, a, pore, pore, b, b][x]
        }))
        .unwrap();
        let near = |x| minerals.near(Vector::new(x, 1.0, 1.0));
        assert_eq!([2.2, 3.0, 3.8].map(near), [Some(SLATE), None, Some(SAND)]);
        assert!(Minerals::of(&Field::from_fn(shape, |_| a)).is_none());
    }
}
