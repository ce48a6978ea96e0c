//! A large box as tiles, which ranks share and one process takes in turn.
//!
//! A tile is a rectangle of whole rows. It is read with as many ghost layers as an analysis reaches,
//! and is then a small periodic box in which the code for whole fields is right on the tile's own
//! rows. The tiles depend on the box alone, and rank 0 takes their results in one order. So a result
//! has the same bits on any ranks.

use bytemuck::Pod;

use super::field::{Field, Quantity};
use super::source::FieldSource;
use crate::error::Result;
use crate::lattice::{Region, Shape};
use crate::parallel::split;

/// The sites of a tile, unless that would leave it thinner than [`THINNEST`].
const SITES: usize = 1 << 21;

/// The fewest layers of a tile, so that the usual ghost layers do not outweigh them.
const THINNEST: usize = 32;

/// Some rows of a box, with ghost layers on the sides where the box goes on.
#[derive(Clone, Debug, PartialEq)]
pub struct Tile {
    /// The whole box.
    pub of: Shape,
    pub own: Region,
    /// The layers before and after its own, along y and along z.
    ghosts: [usize; 2],
    /// Its own sites and the ghosts, as a box.
    pub shape: Shape,
}

impl Tile {
    pub fn whole(shape: Shape) -> Self {
        Self::new(shape, Region::whole(&shape), 0)
    }

    /// These rows, with all that lie within `reach` of them.
    pub fn new(of: Shape, own: Region, reach: usize) -> Self {
        let ([nx, ny, nz], thick) = (of.size(), [own.y.len(), own.z.len()]);
        let ghosts = [thick[0] < ny, thick[1] < nz].map(|is_cut| reach * usize::from(is_cut));
        let sides = [nx, thick[0] + 2 * ghosts[0], thick[1] + 2 * ghosts[1]];
        Self {
            shape: Shape::new(&sides[..of.sides().len()])
                .expect("a tile is smaller than the largest box"),
            of,
            own,
            ghosts,
        }
    }

    pub fn is_whole(&self) -> bool {
        self.own == Region::whole(&self.of)
    }

    /// Its own rows, in its own coordinates.
    pub fn inner(&self) -> Region {
        let [y, z] = self.ghosts;
        Region {
            y: y..y + self.own.y.len(),
            z: z..z + self.own.z.len(),
        }
    }

    /// Its own sites in their order, in its own coordinates.
    pub fn inner_sites(&self) -> impl Iterator<Item = [usize; 3]> {
        let (Region { y, z }, nx) = (self.inner(), self.of.size()[0]);
        let rows = z.flat_map(move |z| y.clone().map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| (0..nx).map(move |x| [x, y, z]))
    }

    /// The box's coordinates of one of its sites. Ghost layers go round the box as often as they must.
    pub fn in_box(&self, [x, y, z]: [usize; 3]) -> [usize; 3] {
        let wrap = |own: usize, start: usize, axis: usize| {
            let (place, side) = (
                (start + own) as isize - self.ghosts[axis - 1] as isize,
                self.of.size()[axis],
            );
            match (0..side as isize).contains(&place) {
                true => place as usize,
                false => place.rem_euclid(side as isize) as usize,
            }
        };
        [
            x,
            wrap(y, self.own.y.start, 1),
            wrap(z, self.own.z.start, 2),
        ]
    }

    /// Where its fields have a site of the box, if that is one of its own.
    pub fn index_of(&self, [x, y, z]: [usize; 3]) -> Option<usize> {
        let (Region { y: ys, z: zs }, [before_y, before_z]) = (&self.own, self.ghosts);
        (ys.contains(&y) && zs.contains(&z)).then(|| {
            self.shape
                .index([x, y - ys.start + before_y, z - zs.start + before_z]) as usize
        })
    }

    /// The box's (y, z) of each of its rows.
    pub fn rows(&self) -> impl Iterator<Item = (usize, usize)> {
        let [_, ny, nz] = self.shape.size();
        (0..ny * nz)
            .map(move |row| self.in_box([0, row % ny, row / ny]))
            .map(|[_, y, z]| (y, z))
    }

    /// The field with these values, and with these marks of solids if the box has any. Smoothing
    /// rounds otherwise among solids, so a tile keeps its marks even if it has no solid itself.
    pub fn field<T: Copy + Send + Sync>(&self, values: Vec<T>, solid: Vec<bool>) -> Field<T> {
        let field = Field::new(self.shape, values);
        match self.is_whole() {
            true => field.with_solids(solid.into()),
            false => field.with_marks(solid.into()),
        }
    }

    /// One of its fields without the ghost layers and the solids' marks.
    pub fn crop<T: Copy + Send + Sync>(&self, field: &Field<T>) -> Field<T> {
        let shape = Self::new(self.of, self.own.clone(), 0).shape;
        Field::from_fn(shape, |[x, y, z]| {
            field.at([x, y + self.ghosts[0], z + self.ghosts[1]])
        })
    }
}

/// How a box is cut into tiles: the numbers along y and along z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tiling(pub [usize; 2]);

impl Tiling {
    /// Tiles that are as square as the box allows. A box of up to 128³ is one.
    pub fn of(shape: Shape) -> Self {
        let [nx, ny, nz] = shape.size();
        let rows = (SITES / nx).max(1);
        let along_y = (rows / rows.isqrt().min(nz)).max(THINNEST).min(ny);
        let along_z = (rows / along_y).max(THINNEST);
        Self([ny.div_ceil(along_y), nz.div_ceil(along_z)])
    }

    pub fn is_whole(self) -> bool {
        self.0 == [1, 1]
    }

    /// The tiles, with y running fastest.
    pub fn tiles(self, shape: Shape, reach: usize) -> impl Iterator<Item = Tile> {
        let ([along_y, along_z], [_, ny, nz]) = (self.0, shape.size());
        (0..along_y * along_z).map(move |number| {
            let own = Region {
                y: split(ny, along_y, number % along_y),
                z: split(nz, along_z, number / along_y),
            };
            Tile::new(shape, own, reach)
        })
    }
}

/// The tiles of a source's box.
pub fn tiles_of(source: &dyn FieldSource, reach: usize) -> Vec<Tile> {
    source
        .tiling(source.shape())
        .tiles(source.shape(), reach)
        .collect()
}

/// Shares the `work` on some tiles among the source's ranks. Rank 0 alone `take`s the results, in the
/// tiles' order. All those ranks call this together.
pub fn visit<T: Pod>(
    source: &dyn FieldSource,
    tiles: &[Tile],
    work: impl Fn(&Tile) -> Result<Vec<T>>,
    mut take: impl FnMut(&Tile, Vec<T>),
) -> Result<()> {
    let team = source.team();
    for round in tiles.chunks(team.size()) {
        match team.agree(round.get(team.rank()).map(&work).transpose())? {
            Some(own) if team.is_root() => {
                take(&round[0], own);
                (1..round.len()).for_each(|rank| take(&round[rank], team.receive(rank)));
            }
            Some(own) => team.send(0, &own),
            None => {}
        }
    }
    Ok(())
}

/// The sums over the box of some terms that each tile gives, on all the source's ranks. Whole numbers
/// stay exact up to 2⁵³.
pub fn sums(
    source: &dyn FieldSource,
    reach: usize,
    terms: impl Fn(&Tile) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let mut sums = Vec::new();
    visit(source, &tiles_of(source, reach), terms, |_, terms| {
        sums.resize(terms.len(), 0.0);
        sums.iter_mut()
            .zip(terms)
            .for_each(|(sum, term)| *sum += term);
    })?;
    Ok(source.team().broadcast(sums))
}

/// The sum of a quantity over the box, and the number of its fluid sites.
pub fn total_of(source: &dyn FieldSource, quantity: Quantity) -> Result<[f64; 2]> {
    let totals = sums(source, 0, |tile| {
        let field = source.field_in(quantity, tile)?;
        let sum: i64 = field.values().iter().map(|&count| i64::from(count)).sum();
        Ok(vec![sum as f64, field.fluid_sites() as f64])
    })?;
    Ok([totals[0], totals[1]])
}
