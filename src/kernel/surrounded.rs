//! A block's rows together with a ring of ghost rows, one deep, from its neighbours.
//!
//! The y faces travel first and the z faces carry those ghosts along, so the corners arrive
//! without messages of their own. One layer is all that any stage of a step reads, which is why
//! a block may be as thin as one row.

use bytemuck::Pod;

use super::{Axis, Halo, Side};
use crate::lattice::{Hop, Lattice, Region, Shape};

/// The side of a block through which rows travel.
pub struct Face {
    /// The number of sites in a row.
    pub width: usize,
    /// The channels whose particles leave through this side.
    pub crossing: Vec<usize>,
}

/// A row's worth of data that can be sent to a neighbour.
pub trait Cargo: Sized {
    /// Appends what the neighbour behind the face needs of this row.
    fn pack(&self, face: &Face, message: &mut Vec<u8>);

    /// Takes one packed row from the front of a message.
    fn unpack(face: &Face, message: &mut &[u8]) -> Self;
}

impl<T: Cargo, const N: usize> Cargo for [T; N] {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        self.iter().for_each(|part| part.pack(face, message));
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        std::array::from_fn(|_| T::unpack(face, message))
    }
}

/// Takes `count` plain values from the front of a message.
pub fn take<T: Pod>(count: usize, message: &mut &[u8]) -> Vec<T> {
    let bytes;
    (bytes, *message) = message.split_at(count * size_of::<T>());
    bytemuck::pod_collect_to_vec(bytes)
}

/// The nine rows at and around one row.
#[derive(Clone, Copy)]
pub struct Around<T>([[T; 3]; 3]);

impl<T: Copy> Around<T> {
    /// The row that lies (dy, dz) away.
    #[inline(always)]
    pub fn at(&self, dy: i32, dz: i32) -> T {
        self.0[(dz + 1) as usize][(dy + 1) as usize]
    }

    /// The row that a hop leads to.
    #[inline(always)]
    pub fn toward(&self, [_, dy, dz]: Hop) -> T {
        self.at(dy, dz)
    }

    /// The same part of each of the nine rows.
    #[inline(always)]
    pub fn map<U>(&self, part: impl Fn(T) -> U) -> Around<U> {
        let [[a, b, c], [d, e, f], [g, h, i]] = self.0;
        Around([
            [part(a), part(b), part(c)],
            [part(d), part(e), part(f)],
            [part(g), part(h), part(i)],
        ])
    }

    /// Whether any of the nine rows passes the test.
    pub fn any(&self, test: impl Fn(T) -> bool) -> bool {
        self.0.as_flattened().iter().any(|&row| test(row))
    }
}

/// Own rows and ghost rows, numbered in one sequence of slots: own rows first.
pub struct Surrounded<'a, R> {
    own: &'a [R],
    ghosts: Vec<R>,
    lattice: Lattice,
    ny: usize,
    nz: usize,
}

impl<'a, R: Cargo> Surrounded<'a, R> {
    /// Exchanges the outermost rows with the neighbouring blocks.
    pub fn exchange(own: &'a [R], shape: &Shape, region: &Region, halo: &dyn Halo) -> Self {
        let (lattice, ny, nz) = (shape.lattice(), region.y.len(), region.z.len());
        let mut rows = Self {
            own,
            ghosts: Vec::new(),
            lattice,
            ny,
            nz,
        };
        for &axis in &[Axis::Y, Axis::Z][..lattice.dimensions() - 1] {
            for toward in [Side::Upper, Side::Lower] {
                let crosses = |&i: &usize| lattice.hops()[i][axis as usize] == toward as i32;
                let face = Face {
                    width: shape.size()[0],
                    crossing: (0..lattice.channels()).filter(crosses).collect(),
                };
                let slots = rows.outermost(axis, toward);
                let mut outgoing = Vec::new();
                slots
                    .iter()
                    .for_each(|&slot| rows.get(slot).pack(&face, &mut outgoing));
                let incoming = halo.shift(axis, toward, outgoing);
                let mut unread = &incoming[..];
                rows.ghosts
                    .extend(slots.iter().map(|_| R::unpack(&face, &mut unread)));
            }
        }
        rows
    }
}

impl<R> Surrounded<'_, R> {
    /// The number of slots.
    pub fn slots(&self) -> usize {
        self.own.len() + self.ghosts.len()
    }

    /// The row in a slot.
    #[inline]
    pub fn get(&self, slot: usize) -> &R {
        self.own
            .get(slot)
            .unwrap_or_else(|| &self.ghosts[slot - self.own.len()])
    }

    /// The slots at and around an own row. In 2D, dz makes no difference.
    #[inline]
    pub fn slots_around(&self, row: usize) -> Around<usize> {
        let (y, z) = ((row % self.ny) as isize, (row / self.ny) as isize);
        let dz = isize::from(self.lattice == Lattice::Pfchc);
        if 0 < y && y + 1 < self.ny as isize && dz <= z && z + dz < self.nz as isize {
            let (stride, plane) = (dz as usize * self.ny, |row| [row - 1, row, row + 1]);
            return Around([plane(row - stride), plane(row), plane(row + stride)]);
        }
        let plane = |z| [self.slot(y - 1, z), self.slot(y, z), self.slot(y + 1, z)];
        Around([plane(z - dz), plane(z), plane(z + dz)])
    }

    /// The rows at and around an own row.
    #[inline]
    pub fn around(&self, row: usize) -> Around<&R> {
        self.slots_around(row).map(|slot| self.get(slot))
    }

    /// The slot of the row at the local (y, z), each from −1 to one past the last. Ghosts are
    /// in their order of arrival: below y, above y, below z, above z.
    #[inline]
    fn slot(&self, y: isize, z: isize) -> usize {
        let (ny, nz) = (self.ny as isize, self.nz as isize);
        let slot = if z < 0 || z == nz {
            (ny + 2) * (nz + isize::from(z == nz)) + y + 1
        } else if y < 0 || y == ny {
            (ny + isize::from(y == ny)) * nz + z
        } else {
            z * ny + y
        };
        slot as usize
    }

    /// The slots of the rows that a neighbour needs.
    fn outermost(&self, axis: Axis, side: Side) -> Vec<usize> {
        let (ny, nz) = (self.ny as isize, self.nz as isize);
        let end = |length: isize| if side == Side::Upper { length - 1 } else { 0 };
        match axis {
            Axis::Y => (0..nz).map(|z| self.slot(end(ny), z)).collect(),
            Axis::Z => (-1..=ny).map(|y| self.slot(y, end(nz))).collect(),
        }
    }
}
