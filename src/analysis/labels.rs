//! The clusters of a box, from the pieces that its tiles have.
//!
//! Rank 0 joins the pieces that touch across two tiles' faces, in a forest. Each piece knows in which
//! periodic image of the box it lies, as seen from its parent. A link between two pieces of one tree
//! that disagrees with that is a loop around the box.

use std::collections::HashMap;

use bytemuck::{cast_slice, pod_collect_to_vec};

use super::clusters::{Cluster, Mark, Piece, Probes, Search, crossing, largest_first};
use super::field::{Field, axes};
use super::source::FieldSource;
use super::tiles::{Tile, tiles_of, visit};
use crate::error::Result;
use crate::lattice::Shape;

/// The clusters of a source, the largest first, on rank 0 of its team. For a tile with ghost layers
/// of this `reach`, `select` gives the sites that are inside, and what is counted there.
pub fn clusters_of<T: Copy + Send + Sync + Into<i64>>(
    source: &dyn FieldSource,
    reach: usize,
    select: impl Fn(&Tile) -> Result<(Field<bool>, Field<T>)>,
) -> Result<Vec<Cluster>> {
    Ok(forest_of(source, reach, select, &[])?.0.clusters())
}

/// A number for each of some `sites` that are inside, on rank 0. Those of one cluster get the same.
/// Every rank needs all the sites.
pub fn labels_at(
    source: &dyn FieldSource,
    reach: usize,
    inside: impl Fn(&Tile) -> Result<Field<bool>>,
    sites: &[[usize; 3]],
) -> Result<Vec<usize>> {
    let select = |tile: &Tile| inside(tile).map(|inside| (inside.clone(), inside));
    let (mut forest, pieces) = forest_of(source, reach, select, sites)?;
    Ok(pieces
        .into_iter()
        .flatten()
        .map(|piece| forest.root(piece).0)
        .collect())
}

/// All pieces, and the number of the one that holds each of some `sites`.
fn forest_of<T: Copy + Send + Sync + Into<i64>>(
    source: &dyn FieldSource,
    reach: usize,
    select: impl Fn(&Tile) -> Result<(Field<bool>, Field<T>)>,
    sites: &[[usize; 3]],
) -> Result<(Forest, Vec<Option<usize>>)> {
    // A tile's message has the lengths of its six parts, and then those.
    let search = |tile: &Tile| {
        let (inside, counts) = select(tile)?;
        let inside = tile.crop(&inside.map_fluid(|site| inside.at(site)));
        let bare = Tile::new(tile.of, tile.own.clone(), 0);
        let own = Vec::from_iter(
            (0..)
                .zip(sites)
                .filter_map(|(number, &site)| Some((number, bare.index_of(site)?))),
        );
        let mut probes = Probes::from_iter(own.iter().map(|&(_, index)| (index, 0)));
        let (pieces, faces) = Search::pieces(&bare, &inside, &tile.crop(&counts), &mut probes);
        let found = Vec::from_iter(
            own.iter()
                .flat_map(|(number, index)| [*number, probes[index]]),
        );
        let mut parts: Vec<&[u64]> = vec![&found, cast_slice(&pieces)];
        parts.extend(
            faces
                .as_flattened()
                .iter()
                .map(|face| cast_slice::<_, u64>(face)),
        );
        Ok([
            Vec::from_iter(parts.iter().map(|part| part.len() as u64)),
            parts.concat(),
        ]
        .concat())
    };
    let (mut forest, mut holders) = (Forest::new(source.shape()), vec![None; sites.len()]);
    visit(source, &tiles_of(source, reach), search, |tile, message| {
        let (lengths, mut left) = message.split_at(6);
        let mut parts = lengths
            .iter()
            .map(|&length| left.split_off(..length as usize).unwrap_or_default());
        for &[number, mark] in parts.next().unwrap_or_default().as_chunks().0 {
            holders[number as usize] = (mark > 0).then(|| forest.pieces.len() + mark as usize - 1);
        }
        let pieces = pod_collect_to_vec(parts.next().unwrap_or_default());
        forest.add(tile, pieces, parts.map(pod_collect_to_vec));
    })?;
    Ok((forest, holders))
}

type Image = [i32; 3];

struct Forest {
    shape: Shape,
    pieces: Vec<Piece>,
    /// Each piece's parent, and the image in which it lies as seen from there. A root is its own.
    parents: Vec<(usize, Image)>,
    /// The faces whose other side has not come yet: by their axis, their coordinate on it, and where
    /// they start on the other.
    waiting: HashMap<[usize; 3], Vec<Mark>>,
}

impl Forest {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            pieces: Vec::new(),
            parents: Vec::new(),
            waiting: HashMap::new(),
        }
    }

    /// Takes a tile's pieces, and its four faces in turn.
    fn add(&mut self, tile: &Tile, pieces: Vec<Piece>, faces: impl Iterator<Item = Vec<Mark>>) {
        let known = self.pieces.len();
        self.pieces.extend(pieces);
        self.parents
            .extend((known..self.pieces.len()).map(|own| (own, [0; 3])));
        for (number, mut face) in faces.enumerate().filter(|(_, face)| !face.is_empty()) {
            (face.iter_mut().filter(|mark| mark.piece > 0))
                .for_each(|mark| mark.piece += known as u64);
            let (axis, is_last) = (1 + number / 2, number % 2 == 1);
            let [along, other] =
                [axis, 3 - axis].map(|own| if own == 1 { &tile.own.y } else { &tile.own.z });
            let border = if is_last {
                along.end % self.shape.size()[axis]
            } else {
                along.start
            };
            let key = [axis, border, other.start];
            match self.waiting.remove(&key) {
                Some(first) if is_last => self.join(axis, border == 0, &face, &first),
                Some(last) => self.join(axis, border == 0, &last, &face),
                None => drop(self.waiting.insert(key, face)),
            }
        }
    }

    /// Links the `last` layer of one tile along an axis to the `first` of the next, which may lie
    /// across the box's own face.
    fn join(&mut self, axis: usize, wraps: bool, last: &[Mark], first: &[Mark]) {
        let (nx, mut previous) = (self.shape.size()[0], None);
        for hop in axes(self.shape.lattice())
            .into_iter()
            .filter(|hop| hop[axis] == 1)
        {
            for (behind, ahead) in last.chunks(nx).zip(first.chunks(nx)) {
                for (x, from) in behind.iter().enumerate().filter(|(_, mark)| mark.piece > 0) {
                    let mut crossings = [i32::from(crossing(x, hop[0], nx)), 0, 0];
                    crossings[axis] = i32::from(wraps);
                    let to = ahead[(x as i32 + hop[0] - crossings[0] * nx as i32) as usize];
                    let image = [0, 1, 2]
                        .map(|d| i32::from(from.image[d]) + crossings[d] - i32::from(to.image[d]));
                    let link = (from.piece, to.piece, image);
                    if to.piece > 0 && previous.replace(link) != Some(link) {
                        self.link(from.piece as usize - 1, to.piece as usize - 1, image);
                    }
                }
            }
        }
    }

    /// Notes that the piece `to` lies in this image, as seen from the piece `from`.
    fn link(&mut self, from: usize, to: usize, image: Image) {
        let [(ours, here), (theirs, there)] = [from, to].map(|piece| self.root(piece));
        let image = [0, 1, 2].map(|d| here[d] + image[d] - there[d]);
        if ours == theirs {
            (0..3).for_each(|d| self.pieces[ours].percolates[d] |= u64::from(image[d] != 0));
        } else if ours < theirs {
            self.parents[theirs] = (ours, image);
        } else {
            self.parents[ours] = (theirs, image.map(|own| -own));
        }
    }

    /// A piece's root, and the image in which it lies as seen from there. This shortens the way.
    fn root(&mut self, mut piece: usize) -> (usize, Image) {
        let (mut image, add) = ([0; 3], |a: Image, b: Image| [0, 1, 2].map(|d| a[d] + b[d]));
        while self.parents[piece].0 != piece {
            let (parent, step) = self.parents[piece];
            let (next, further) = self.parents[parent];
            self.parents[piece] = (next, add(step, further));
            (piece, image) = (next, add(image, add(step, further)));
        }
        (piece, image)
    }

    /// Adds each piece to the one of its tree that has the first site.
    fn clusters(mut self) -> Vec<Cluster> {
        let (shape, mut order) = (self.shape, Vec::from_iter(0..self.pieces.len()));
        order.sort_by_key(|&piece| shape.index(self.pieces[piece].first));
        let (mut heads, mut wholes) = (HashMap::new(), Vec::<(Piece, Image)>::new());
        for piece in order {
            let (own, (root, image)) = (self.pieces[piece], self.root(piece));
            let Some(&head) = heads.get(&root) else {
                heads.insert(root, wholes.len());
                wholes.push((own, image));
                continue;
            };
            let (whole, origin): &mut (Piece, Image) = &mut wholes[head];
            let offset = [0, 1, 2].map(|d| {
                let boxes = f64::from(image[d] - origin[d]) * shape.size()[d] as f64;
                own.first[d] as f64 - whole.first[d] as f64 + boxes
            });
            whole.sums.merge(&own.sums, shape.lattice().embed(offset));
            whole.particles += own.particles;
            (0..3).for_each(|d| whole.percolates[d] |= own.percolates[d]);
        }
        largest_first(
            wholes
                .iter()
                .map(|(whole, _)| whole.cluster(&shape))
                .collect(),
        )
    }
}
