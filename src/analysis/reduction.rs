//! The fields that a picture shows: a plane of a box or all of it, coarsened as it is read if it has
//! more sites than a picture can show.

use super::field::{Field, Quantity};
use super::smoothing::smoothing_reach;
use super::source::FieldSource;
use super::tiles::{Tile, tiles_of, visit};
use crate::error::Result;
use crate::lattice::{Director, Medium, Region, Shape};

/// The most sites of a box that is drawn as it is, and the longest side of such a plane.
const MOST_DRAWN: (u64, usize) = (1 << 24, 2048);

/// A source as a smaller box, each of whose sites stands for a block. All the source's ranks call each
/// method together. Rank 0 gets the fields, and the others get a box of one site.
pub struct Reduction<'a> {
    source: &'a dyn FieldSource,
    /// An axis, and the one coordinate on it that is kept.
    plane: Option<(usize, usize)>,
    /// The side of a block.
    pub factor: usize,
    pub shape: Shape,
    /// If the box has solids. A block is solid if most of its sites are.
    pub media: Option<Field<Medium>>,
}

impl<'a> Reduction<'a> {
    /// The side of the blocks of a whole box.
    pub fn factor_of(shape: Shape) -> usize {
        let sites = |factor: usize| {
            shape
                .size()
                .iter()
                .map(|side| side.div_ceil(factor) as u64)
                .product::<u64>()
        };
        (1..)
            .find(|&factor| sites(factor) <= MOST_DRAWN.0)
            .expect("one block is small enough")
    }

    pub fn of_box(source: &'a dyn FieldSource) -> Result<Self> {
        Self::new(source, None, Self::factor_of(source.shape()))
    }

    pub fn of_plane(source: &'a dyn FieldSource, axis: usize, at: usize) -> Result<Self> {
        let sides = (0..3)
            .filter(|&own| own != axis)
            .map(|own| source.shape().size()[own]);
        Self::new(
            source,
            Some((axis, at)),
            sides.max().unwrap_or(1).div_ceil(MOST_DRAWN.1),
        )
    }

    pub(super) fn new(
        source: &'a dyn FieldSource,
        plane: Option<(usize, usize)>,
        factor: usize,
    ) -> Result<Self> {
        let side = |(axis, side): (usize, &usize)| match plane {
            _ if !source.team().is_root() => 1,
            Some((own, _)) if own == axis => 1,
            _ => side.div_ceil(factor),
        };
        let shape = Shape::new(&Vec::from_iter(
            source.shape().sides().iter().enumerate().map(side),
        ))?;
        let mut reduction = Self {
            source,
            plane,
            factor,
            shape,
            media: None,
        };
        reduction.media = source
            .has_solids()
            .then(|| reduction.read_media())
            .transpose()?;
        Ok(reduction)
    }

    /// Whether this rank gets the fields.
    pub fn is_drawn_here(&self) -> bool {
        self.source.team().is_root()
    }

    /// What a caption says of the blocks, if there are any.
    pub fn words(&self) -> Option<String> {
        (self.factor > 1).then(|| {
            format!(
                "The fields are means over blocks of {} sites a side.",
                self.factor
            )
        })
    }

    /// A solid block has the highest colour charge among its sites.
    fn read_media(&self) -> Result<Field<Medium>> {
        const ABOVE_ZERO: f32 = 128.0;
        let of_tile = |tile: &Tile| {
            let media = self.source.media_in(tile)?;
            Ok(
                move |site| match media.as_ref().and_then(|media| media.at(site).colour()) {
                    Some(colour) => [1.0, ABOVE_ZERO + f32::from(colour)],
                    None => [-1.0, 0.0],
                },
            )
        };
        let blocks = self.combine(0, of_tile, |a, b| [a[0] + b[0], a[1].max(b[1])])?;
        Ok(blocks.map(|[excess, colour]| match excess > 0.0 {
            true => Medium::solid((colour - ABOVE_ZERO) as i8),
            false => Medium::FLUID,
        }))
    }

    /// The mean of a [smoothed](Field::smoothed) quantity over each block's fluid sites.
    pub fn smoothed(&self, quantity: Quantity, width: f64) -> Result<Field<f32>> {
        let of_tile = |tile: &Tile| {
            let field = self.source.field_in(quantity, tile)?.smoothed(width);
            Ok(move |site| [field.at(site), f32::from(!field.is_solid(site))])
        };
        let sums = self.combine(smoothing_reach(self.shape.lattice(), width), of_tile, add)?;
        let solid = self
            .media
            .iter()
            .flat_map(|media| media.values())
            .map(|medium| medium.is_solid());
        Ok(sums
            .map(|[sum, sites]| sum / sites.max(1.0))
            .with_solids(solid.collect()))
    }

    /// The mean of the sites' total directors.
    pub fn directors(&self) -> Result<Field<Director>> {
        let of_tile = |tile: &Tile| {
            let field = self.source.directors_in(tile)?;
            Ok(move |site| {
                let [x, y, z] = field.at(site);
                [x, y, z, 1.0]
            })
        };
        Ok((self.combine(0, of_tile, add)?)
            .map(|[x, y, z, sites]| [x, y, z].map(|own| own / sites.max(1.0))))
    }

    /// The tiles, cut down to the plane if their rows lie in it.
    fn tiles(&self, reach: usize) -> Vec<Tile> {
        let cut = |tile: Tile| {
            let Region { y, z } = tile.own;
            let own = match self.plane {
                Some((1, at)) => y.contains(&at).then_some(Region { y: at..at + 1, z })?,
                Some((2, at)) => z.contains(&at).then_some(Region { y, z: at..at + 1 })?,
                _ => Region { y, z },
            };
            Some(Tile::new(tile.of, own, reach))
        };
        tiles_of(self.source, 0)
            .into_iter()
            .filter_map(cut)
            .collect()
    }

    /// The block of a site of the box.
    fn block_of(&self, site: [usize; 3]) -> [usize; 3] {
        let is_flat = |axis| self.plane.is_some_and(|(own, _)| own == axis);
        [0, 1, 2].map(|axis| {
            if is_flat(axis) {
                0
            } else {
                site[axis] / self.factor
            }
        })
    }

    /// Merges, in each block, the values that a tile gives its sites. They start from zero.
    fn combine<const N: usize, V: Fn([usize; 3]) -> [f32; N]>(
        &self,
        reach: usize,
        values_in: impl Fn(&Tile) -> Result<V>,
        merge: impl Fn([f32; N], [f32; N]) -> [f32; N],
    ) -> Result<Field<[f32; N]>> {
        let nx = self.source.shape().size()[0];
        let along_x = match self.plane {
            Some((0, at)) => at..at + 1,
            _ => 0..nx,
        };
        let columns = Vec::from_iter(along_x.map(|x| (x, self.block_of([x, 0, 0])[0])));
        let width = columns[columns.len() - 1].1 + 1;
        // The rows of blocks that a tile has a part of.
        let blocks_of = |Region { y, z }: &Region| {
            let [first, last] =
                [[0, y.start, z.start], [0, y.end - 1, z.end - 1]].map(|site| self.block_of(site));
            Region {
                y: first[1]..last[1] + 1,
                z: first[2]..last[2] + 1,
            }
        };
        let reduce = |tile: &Tile| {
            let (value, inner, blocks) = (values_in(tile)?, tile.inner(), blocks_of(&tile.own));
            let mut part = vec![[0.0; N]; width * blocks.rows()];
            for (y, z) in (0..inner.rows()).map(|row| inner.coordinates(row)) {
                let [_, block_y, block_z] = self.block_of(tile.in_box([0, y, z]));
                let row =
                    &mut part[width * blocks.row_at(block_y, block_z).expect("it is the tile's")..];
                columns
                    .iter()
                    .for_each(|&(x, block)| row[block] = merge(row[block], value([x, y, z])));
            }
            Ok(part)
        };
        let mut whole = vec![[0.0; N]; self.shape.sites() as usize];
        visit(self.source, &self.tiles(reach), reduce, |tile, part| {
            let blocks = blocks_of(&tile.own);
            for (row, line) in part.chunks(width).enumerate() {
                let own = &mut whole[blocks.first_site(&self.shape, row) as usize..];
                own.iter_mut()
                    .zip(line)
                    .for_each(|(own, &more)| *own = merge(*own, more));
            }
        })?;
        Ok(Field::new(self.shape, whole))
    }
}

fn add<const N: usize>(a: [f32; N], b: [f32; N]) -> [f32; N] {
    std::array::from_fn(|n| a[n] + b[n])
}
