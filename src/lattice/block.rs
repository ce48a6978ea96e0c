//! The stored state: rows of sites, with a director for each amphiphile that exists.

use std::ops::Range;

use rayon::prelude::*;

use super::{Medium, Shape, Site, Species, amphiphiles};

/// An amphiphile's orientation, as a Cartesian unit vector.
pub type Director = [f32; 3];

/// One whole line of sites along x.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// The population states.
    pub sites: Vec<Site>,
    /// One director for each amphiphile, in site order and then channel order.
    pub directors: Vec<Director>,
}

impl Row {
    /// A row with a copy of these directors.
    pub fn new(sites: Vec<Site>, own: &[Director]) -> Self {
        let mut directors = Vec::with_capacity(Self::room_for(own.len()));
        directors.extend_from_slice(own);
        Self { sites, directors }
    }

    /// The capacity for this many directors. It comes in eight sizes to a doubling, so that the
    /// memory which one row outgrows fits another exactly, and the heap keeps no holes. It is a
    /// multiple of eight, so that a dilute row need not move at every step.
    pub fn room_for(directors: usize) -> usize {
        directors.next_multiple_of((directors.next_power_of_two() / 16).max(8))
    }

    /// A row of `width` empty sites.
    pub fn empty(width: usize) -> Self {
        Self {
            sites: vec![Site::EMPTY; width],
            directors: Vec::new(),
        }
    }

    /// Moves a particle of the site at x, with its director, into an empty channel, and returns its
    /// species. Nothing changes if there is no such particle, or the channel is taken.
    #[inline]
    pub(crate) fn turn(&mut self, x: usize, from: usize, to: usize) -> Option<Species> {
        let site = self.sites[x];
        let species = site.get(from).filter(|_| site.get(to).is_none())?;
        let turned = site.with(from, None).with(to, Some(species));
        if species == Species::Surfactant {
            let own = &mut self.directors[amphiphiles(&self.sites[..x])..];
            let (old, new) = (site.director_rank(from), turned.director_rank(to));
            if old < new {
                own[old..=new].rotate_left(1);
            } else {
                own[new..=old].rotate_right(1);
            }
        }
        self.sites[x] = turned;
        Some(species)
    }

    /// Puts room for `new` directors in place of the first `old` ones, and returns it.
    #[inline]
    pub(crate) fn room_at_start(&mut self, old: usize, new: usize) -> &mut [Director] {
        let directors = &mut self.directors;
        if new != old {
            let (before, after) = (directors.len(), directors.len() - old + new);
            if after > directors.capacity() {
                directors.reserve_exact(Self::room_for(after) - before);
            }
            directors.resize(before.max(after), Director::default());
            directors.copy_within(old..before, new);
            directors.truncate(after);
        }
        &mut directors[..new]
    }

    /// Each site with its directors: the total state s of eq. (8).
    pub fn iter(&self) -> impl Iterator<Item = (Site, &[Director])> {
        let mut left = &self.directors[..];
        self.sites.iter().map(move |&site| {
            let own;
            (own, left) = left.split_at(site.count(Species::Surfactant) as usize);
            (site, own)
        })
    }
}

/// A rectangle of rows. No region cuts x, so rows stay long and are contiguous in files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    /// The rows' y coordinates.
    pub y: Range<usize>,
    /// The rows' z coordinates: `0..1` in 2D.
    pub z: Range<usize>,
}

impl Region {
    /// All rows of a box.
    pub fn whole(shape: &Shape) -> Self {
        let [_, ny, nz] = shape.size();
        Self { y: 0..ny, z: 0..nz }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.y.len() * self.z.len()
    }

    /// The global (y, z) of the region's row number `row`, with y running fastest.
    pub fn coordinates(&self, row: usize) -> (usize, usize) {
        (
            self.y.start + row % self.y.len(),
            self.z.start + row / self.y.len(),
        )
    }

    /// The number of the row at the global (y, z), if the region holds it.
    pub fn row_at(&self, y: usize, z: usize) -> Option<usize> {
        (self.y.contains(&y) && self.z.contains(&z))
            .then(|| (z - self.z.start) * self.y.len() + y - self.y.start)
    }

    /// The global index of the first site of the row number `row`.
    pub fn first_site(&self, shape: &Shape, row: usize) -> u64 {
        let (y, z) = self.coordinates(row);
        shape.index([0, y, z])
    }
}

/// One process's share of the state.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The whole box.
    pub shape: Shape,
    /// The part of it that is held here.
    pub region: Region,
    /// The region's rows, with y running fastest.
    pub rows: Vec<Row>,
    /// What each of their sites is made of, or nothing if the box has no solids.
    pub media: Vec<Medium>,
}

impl Block {
    /// The media of the row with this number; none if the box has no solids.
    pub fn media_of(&self, row: usize) -> &[Medium] {
        let width = self.shape.size()[0];
        self.media
            .get(row * width..(row + 1) * width)
            .unwrap_or_default()
    }

    /// The bytes of its sites, directors and media.
    pub fn bytes(&self) -> usize {
        let of_row = |row: &Row| size_of_val(&row.sites[..]) + size_of_val(&row.directors[..]);
        self.rows.iter().map(of_row).sum::<usize>() + self.media.len()
    }

    /// Builds each row from its global (y, z), in parallel.
    pub fn from_rows(
        shape: Shape,
        region: Region,
        row: impl Fn(usize, usize) -> Row + Sync,
    ) -> Self {
        let rows = (0..region.rows())
            .into_par_iter()
            .map(|number| {
                let (y, z) = region.coordinates(number);
                row(y, z)
            })
            .collect();
        Self {
            shape,
            region,
            rows,
            media: Vec::new(),
        }
    }

    /// Builds each site from its global (x, y, z), in parallel. `site` pushes a director for
    /// each amphiphile of the state that it returns.
    pub fn from_sites(
        shape: Shape,
        region: Region,
        site: impl Fn([usize; 3], &mut Vec<Director>) -> Site + Sync,
    ) -> Self {
        Self::from_rows(shape, region, |y, z| {
            let mut directors = Vec::new();
            let sites = (0..shape.size()[0])
                .map(|x| site([x, y, z], &mut directors))
                .collect();
            Row::new(sites, &directors)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_has_at_most_an_eighth_of_its_room_to_spare() {
        assert_eq!([0, 16, 17, 600].map(Row::room_for), [0, 16, 24, 640]);
        assert!(
            (0..10_000)
                .all(|count| (count..=count + (count / 8).max(7)).contains(&Row::room_for(count)))
        );
    }
}
