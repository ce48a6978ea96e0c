//! How much of a box is solid, and where particles can slip through its solids.

use serde::{Deserialize, Serialize};

use crate::lattice::{Medium, Shape};

/// The solids of a box, counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rock {
    pub solid_sites: u64,
    /// The diagonal links between fluid sites that pass between two solid ones. A wall that is
    /// tight against moves along the axes leaks through these.
    pub diagonal_gaps: u64,
}

/// The share of a box's sites that is fluid, if any is solid.
pub fn porosity(solid_sites: u64, shape: Shape) -> Option<f64> {
    (solid_sites > 0).then(|| 1.0 - solid_sites as f64 / shape.sites() as f64)
}

/// Counts the [`Rock`] of a box that arrives in the order of its sites. It holds three planes.
pub struct RockSurvey {
    shape: Shape,
    found: Rock,
    first: Vec<bool>,
    previous: Vec<bool>,
    current: Vec<bool>,
}

impl RockSurvey {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            found: Rock::default(),
            first: Vec::new(),
            previous: Vec::new(),
            current: Vec::new(),
        }
    }

    /// Takes the next sites.
    pub fn add(&mut self, media: &[Medium]) {
        let [nx, ny, _] = self.shape.size();
        for row in media.chunks(nx) {
            self.current.extend(row.iter().map(|site| site.is_solid()));
            if self.current.len() == nx * ny {
                let plane = std::mem::take(&mut self.current);
                self.found.solid_sites += plane.iter().filter(|&&solid| solid).count() as u64;
                self.found.diagonal_gaps += self.gaps(&plane, &plane, 0);
                if self.first.is_empty() {
                    self.first.clone_from(&plane);
                } else {
                    self.found.diagonal_gaps += self.gaps(&self.previous, &plane, 1);
                }
                self.previous = plane;
            }
        }
    }

    /// The count, once every site has arrived or none.
    pub fn finish(mut self) -> Rock {
        self.found.diagonal_gaps += self.gaps(&self.previous, &self.first, 1);
        self.found
    }

    /// The gaps on the links that rise by `dz` from one plane to another.
    fn gaps(&self, from: &[bool], to: &[bool], dz: i64) -> u64 {
        let [nx, ny, _] = self.shape.size();
        let shifted = |site: usize, dx: i64, dy: i64| {
            let wrap = |at: usize, by: i64, side: usize| (at as i64 + by).rem_euclid(side as i64);
            (wrap(site / nx, dy, ny) * nx as i64 + wrap(site % nx, dx, nx)) as usize
        };
        let hops = self.shape.lattice().hops().iter();
        let links = hops
            .map(|hop| hop.map(i64::from))
            .filter(|&[x, y, z]| z == dz && x.abs() + y.abs() + z == 2 && (z > 0 || y > 0));
        let count = |[dx, dy, _]: [i64; 3]| {
            // The link passes between the sites that lie along each of its two axes.
            let is_gap = |&site: &usize| {
                let (beside, across) = match dz {
                    0 => ((dx, 0), (0, dy)),
                    _ => ((dx, dy), (0, 0)),
                };
                !from[site]
                    && from[shifted(site, beside.0, beside.1)]
                    && to[shifted(site, across.0, across.1)]
                    && !to[shifted(site, dx, dy)]
            };
            (0..from.len()).filter(is_gap).count() as u64
        };
        links.map(count).sum()
    }
}

/// The warning about some `solids` that have this many diagonal gaps.
pub fn diagonal_gaps_words(solids: &str, gaps: u64) -> String {
    format!(
        "particles can cross {solids} diagonally, on {gaps} links that pass between two solid \
         sites; a slanted wall is tight only if it is two sites thick"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survey(sides: &[usize], is_solid: impl Fn([usize; 3]) -> bool) -> Rock {
        let shape = Shape::new(sides).unwrap();
        let [nx, ny, nz] = shape.size();
        let mut survey = RockSurvey::new(shape);
        for (y, z) in (0..nz).flat_map(|z| (0..ny).map(move |y| (y, z))) {
            let medium = |x| [Medium::FLUID, Medium::solid(0)][usize::from(is_solid([x, y, z]))];
            survey.add(&(0..nx).map(medium).collect::<Vec<_>>());
        }
        survey.finish()
    }

    /// Each site of a staircase one site thick has one link between it and the next.
    #[test]
    fn a_thin_diagonal_wall_has_a_gap_for_each_site_and_a_thick_one_none() {
        for (a, b) in [(0, 1), (1, 2), (0, 2)] {
            for sign in [1, 7] {
                let wall = |sites| survey(&[8, 8, 8], |at| (at[a] + sign * at[b]) % 8 < sites);
                assert_eq!((wall(1).solid_sites, wall(1).diagonal_gaps), (64, 64));
                assert_eq!((wall(2).solid_sites, wall(2).diagonal_gaps), (128, 0));
            }
        }
        assert_eq!(survey(&[8, 8, 8], |at| at[1] == 0).diagonal_gaps, 0);
    }

    /// The triangular lattice has the link (1, −1), and no (1, 1).
    #[test]
    fn in_2d_only_one_diagonal_leaks() {
        assert_eq!(survey(&[8, 8], |[x, y, _]| x == y).diagonal_gaps, 8);
        assert_eq!(
            survey(&[8, 8], |[x, y, _]| (x + y) % 8 == 0).diagonal_gaps,
            0
        );
    }
}
