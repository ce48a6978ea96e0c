//! Packs of equal solid spheres, at random or at given places.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::geometry::{Centre, check_fit, distance, offset};
use crate::error::{Checked, Error, Problem, Result};
use crate::lattice::Shape;
use crate::random::{Purpose, Streams, uniform};

/// The most spheres in a pack.
const MAX_SPHERES: usize = 1_000_000;

/// The most places that are tried for one sphere.
const MAX_TRIES: usize = 100_000;

/// Equal spheres, at random or at given places.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Spheres {
    /// Their radius, in lattice spacings.
    #[schemars(range(min = 1))]
    pub radius: f64,
    /// The share of the box that random spheres fill.
    #[schemars(range(max = 0.95), extend("exclusiveMinimum" = 0))]
    pub fraction: Option<f64>,
    /// Whether random spheres may overlap.
    #[serde(default)]
    pub overlap: bool,
    /// The seed of their places; by default the case's, so that each case has its own pack.
    pub seed: Option<u64>,
    /// The site coordinates of each centre, instead of `fraction`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub centres: Vec<Centre>,
}

impl Spheres {
    /// Separate spheres at random places, which fill this fraction of the box.
    pub fn new(radius: f64, fraction: f64) -> Self {
        Self {
            radius,
            fraction: Some(fraction),
            overlap: false,
            seed: None,
            centres: Vec::new(),
        }
    }

    /// How many random spheres come nearest to filling the `fraction`.
    pub fn count(&self, shape: Shape) -> usize {
        let fraction = self.fraction.unwrap_or(0.0);
        // Spheres placed independently leave the share exp(−n v) uncovered.
        let nominal = if self.overlap {
            -libm::log1p(-fraction)
        } else {
            fraction
        };
        (nominal * shape.sites() as f64 / shape.lattice().sites_within(self.radius)).round()
            as usize
    }

    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        if self
            .fraction
            .is_some_and(|share| !(0.0..=0.95).contains(&share))
        {
            return Err(Problem::at(
                "fraction",
                "give a number above 0, and at most 0.95",
            ));
        }
        check_fit(self.radius, shape)?;
        for (index, centre) in self.centres.iter_mut().enumerate() {
            let misplaced = |p: Problem| Problem::at(&format!("centres.{index}"), p.message);
            centre.check(shape).map_err(misplaced)?;
        }
        // Random sequential addition jams at 0.547 in 2D and 0.384 in 3D.
        let densest = if shape.sides().len() == 2 { 0.45 } else { 0.3 };
        let message = match (self.fraction, self.count(shape)) {
            (None, _) if !self.centres.is_empty() => return Ok(()),
            (None, _) => return Err(Problem::at("", "give either `fraction` or `centres`")),
            _ if !self.centres.is_empty() => {
                "`fraction` and `centres` are both given; keep one".to_owned()
            }
            (Some(fraction), _) if fraction > densest && !self.overlap => format!(
                "separate spheres placed at random jam soon after {densest}; give at most that, \
                 or add `overlap: true`"
            ),
            (_, 0) => "this is less than one sphere; raise it, or make them smaller".to_owned(),
            (_, count) if count > MAX_SPHERES => format!(
                "this takes {count} spheres, and the limit is {MAX_SPHERES}; make them larger, or \
                 use a `mask`"
            ),
            _ => return Ok(()),
        };
        Err(Problem::at("fraction", message))
    }
}

/// A Cartesian distance as the most that it can span on one of the lattice's axes.
fn span(shape: &Shape, distance: f64) -> f64 {
    distance / shape.lattice().cell_volume()
}

/// The sites nearer than `radius` to a centre, some perhaps twice.
pub fn sites_within(
    shape: &Shape,
    centre: [f64; 3],
    radius: f64,
) -> impl Iterator<Item = [usize; 3]> {
    let reach = span(shape, radius);
    let [xs, ys, zs] = [0, 1, 2].map(|axis| {
        let side = shape.size()[axis];
        let near = (centre[axis] - reach).ceil() as i64..=(centre[axis] + reach).floor() as i64;
        near.take(side)
            .map(move |n| n.rem_euclid(side as i64) as usize)
    });
    let rows = zs.flat_map(move |z| ys.clone().map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| xs.clone().map(move |x| [x, y, z]))
        .filter(move |site| distance(offset(centre, shape, site.map(|n| n as f64))) < radius)
}

/// The centres of a pack, in site coordinates. Every rank draws all of them.
pub fn pack_centres(spec: &Spheres, shape: &Shape, seed: u64) -> Result<Vec<[f64; 3]>> {
    let mut centres: Vec<_> = spec.centres.iter().map(|c| c.coordinates()).collect();
    let streams = Streams::new(spec.seed.unwrap_or(seed), 0, Purpose::Solids);
    let (count, mut placed) = (spec.count(*shape), Placed::new(shape, 2.0 * spec.radius));
    for number in 0..count {
        let mut rng = streams.at(number as u64);
        let mut draw = |side: &usize| *side as f64 * uniform(&mut rng);
        let mut places = (0..MAX_TRIES)
            .map(|_| [0, 1, 2].map(|axis| shape.sides().get(axis).map_or(0.0, &mut draw)));
        let Some(centre) = places.find(|&place| spec.overlap || placed.admit(place)) else {
            return Err(Error::Input(format!(
                "solids.spheres: only {number} of {count} spheres find room in the {shape} box; \
                 lower `fraction`, make them smaller, or add `overlap: true`"
            )));
        };
        centres.push(centre);
    }
    Ok(centres)
}

/// Separate spheres, filed by cells so wide that only those in adjacent cells can touch.
struct Placed<'a> {
    shape: &'a Shape,
    diameter: f64,
    grid: [i64; 3],
    cells: HashMap<[i64; 3], Vec<[f64; 3]>>,
}

impl<'a> Placed<'a> {
    fn new(shape: &'a Shape, diameter: f64) -> Self {
        let along = |side: usize| ((side as f64 / span(shape, diameter)) as i64).max(1);
        Self {
            shape,
            diameter,
            grid: shape.size().map(along),
            cells: HashMap::new(),
        }
    }

    /// Adds a sphere, unless it would overlap another.
    fn admit(&mut self, centre: [f64; 3]) -> bool {
        let cell = |shift: [i64; 3]| {
            [0, 1, 2].map(|d| {
                let own = centre[d] / self.shape.size()[d] as f64 * self.grid[d] as f64;
                (own as i64 + shift[d]).rem_euclid(self.grid[d])
            })
        };
        let adjacent = (0..27).map(|n| cell([n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]));
        let mut near = adjacent.filter_map(|cell| self.cells.get(&cell)).flatten();
        let is_free = near.all(|&other| offset(centre, self.shape, other).norm() >= self.diameter);
        if is_free {
            self.cells.entry(cell([0; 3])).or_default().push(centre);
        }
        is_free
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::solids::{Solids, count_solids, place_solids};
    use crate::lattice::Region;

    /// The share of solid sites.
    fn filled(sides: &[usize], radius: f64, fraction: f64, overlap: bool) -> f64 {
        let shape = Shape::new(sides).unwrap();
        let spheres = Spheres {
            radius,
            fraction: Some(fraction),
            overlap,
            seed: None,
            centres: Vec::new(),
        };
        let spec = Solids {
            spheres: Some(spheres),
            ..Solids::default()
        };
        count_solids(&place_solids(&spec, 1, (shape, &Region::whole(&shape)), Vec::new()).unwrap())
            as f64
            / shape.sites() as f64
    }

    /// Any overlap, or a part lost at the box's faces, would leave the separate ones short.
    #[test]
    fn a_pack_fills_its_fraction_of_the_box() {
        for (sides, radius, fraction) in [(&[200, 150][..], 4.0, 0.45), (&[60, 50, 40], 3.5, 0.3)] {
            assert!((filled(sides, radius, fraction, false) - fraction).abs() < 0.004);
            assert!((filled(sides, radius, 0.6, true) - 0.6).abs() < 0.03);
        }
    }

    #[test]
    fn a_disc_on_a_corner_holds_the_sites_of_the_first_three_rings() {
        let shape = Shape::new(&[9, 8]).unwrap();
        // The triangular lattice has six sites at each of 1, √3 and 2, and the next at √7.
        assert_eq!(sites_within(&shape, [0.0; 3], 2.5).count(), 19);
    }
}
