//! The solid sites that a quench puts into its state: a slit, a pack of spheres, a user's mask.

use std::collections::HashMap;

use rayon::prelude::*;

use super::quench::{distance, offset};
use crate::error::{Error, Result};
use crate::lattice::{Block, Medium, Region, Row, Shape};
use crate::parallel::World;
use crate::random::{Purpose, Streams, uniform};
use crate::storage::read_mask;
use crate::workflow::spec::solids::{Solids, Spheres};

/// The most places that are tried for one sphere.
const MAX_TRIES: usize = 100_000;

/// Adds solids to those of a block, and removes the particles from them.
pub fn add(world: &World, spec: &Solids, seed: u64, block: &mut Block) -> Result<()> {
    let (shape, media) = (block.shape, std::mem::take(&mut block.media));
    block.media = place(world, spec, seed, (shape, &block.region), media)?;
    let width = shape.size()[0];
    let rows = block.rows.par_iter_mut().zip(block.media.par_chunks(width));
    rows.for_each(|(row, media)| *row = without_solids(row, media));
    Ok(())
}

/// The number of sites that are solid, found by one process without a state.
pub fn count(spec: &Solids, seed: u64, shape: Shape) -> Result<u64> {
    let whole = (shape, &Region::whole(&shape));
    let media = place(&World::single(), spec, seed, whole, Vec::new())?;
    Ok(media.iter().filter(|medium| medium.is_solid()).count() as u64)
}

/// The `media` of a region of the box, with the solids of `spec`.
fn place(
    world: &World,
    spec: &Solids,
    seed: u64,
    (shape, region): (Shape, &Region),
    mut media: Vec<Medium>,
) -> Result<Vec<Medium>> {
    let (width, solid) = (shape.size()[0], Medium::solid(spec.colour));
    if let Some(path) = &spec.mask {
        media = read_mask(world, path, shape, spec.colour)?;
    }
    media.resize(region.rows() * width, Medium::FLUID);

    let mut mark = |[x, y, z]: [usize; 3]| {
        if let Some(row) = region.row_at(y, z) {
            media[row * width + x] = solid;
        }
    };
    if let Some(slit) = &spec.slit {
        let rows = (0..region.rows()).map(|row| region.coordinates(row));
        let sites = rows.flat_map(|(y, z)| (0..width).map(move |x| [x, y, z]));
        (sites.filter(|site| site[slit.axis as usize] < slit.thickness)).for_each(&mut mark);
    }
    if let Some(spheres) = &spec.spheres {
        for centre in centres(spheres, &shape, seed)? {
            sites_within(&shape, centre, spheres.radius).for_each(&mut mark);
        }
    }
    Ok(media)
}

fn without_solids(row: &Row, media: &[Medium]) -> Row {
    let mut kept = Row::empty(media.len());
    for (x, (site, directors)) in row.iter().enumerate() {
        if !media[x].is_solid() {
            kept.sites[x] = site;
            kept.directors.extend(directors);
        }
    }
    kept
}

/// A Cartesian distance as the most that it can span on one of the lattice's axes.
fn span(shape: &Shape, distance: f64) -> f64 {
    distance / shape.lattice().cell_volume()
}

/// The sites nearer than `radius` to a centre, some perhaps twice.
fn sites_within(shape: &Shape, centre: [f64; 3], radius: f64) -> impl Iterator<Item = [usize; 3]> {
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
fn centres(spec: &Spheres, shape: &Shape, seed: u64) -> Result<Vec<[f64; 3]>> {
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
            slit: None,
            spheres: Some(spheres),
            mask: None,
            colour: 0,
        };
        count(&spec, 1, shape).unwrap() as f64 / shape.sites() as f64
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
