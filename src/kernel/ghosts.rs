//! The ring of ghost rows, one deep, that a block gets from its neighbours.
//!
//! The y faces travel first and the z faces carry those ghosts along, so the corners arrive
//! without messages of their own. One layer is all that any stage of a step reads, which is why
//! a block may be as thin as one row. Along an axis that is not cut, own rows serve as ghosts.

use std::ops::Index;

use bytemuck::Pod;

use super::{CutAxis, Halo, Side};
use crate::lattice::{Hop, Region, Shape};

/// The side of a block through which rows travel.
pub struct Face {
    /// The number of sites in a row.
    pub width: usize,
    /// The channels whose particles leave through this side.
    pub crossing: Vec<usize>,
}

/// A row's worth of data that can be sent to a neighbour.
pub trait HaloPayload: Sized {
    /// Appends what the neighbour behind the face needs of this row.
    fn pack(&self, face: &Face, message: &mut Vec<u8>);

    /// Takes one packed row from the front of a message.
    fn unpack(face: &Face, message: &mut &[u8]) -> Self;
}

impl<T: HaloPayload, const N: usize> HaloPayload for [T; N] {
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

/// The ghost rows of a block. They are numbered after its own rows, in one sequence of *slots*.
pub struct Ghosts<R> {
    rows: Vec<R>,
    ny: usize,
    nz: usize,
    /// Whether there are ghosts along y, and along z.
    cuts: [bool; 2],
}

/// Something for each of a block's own rows, by their numbers.
pub trait OwnRows<R>: Index<usize, Output = R> {}

impl<R, T: Index<usize, Output = R>> OwnRows<R> for T {}

impl<R: HaloPayload> Ghosts<R> {
    /// Exchanges the outermost of the `own` rows with the neighbouring blocks.
    pub fn exchange(
        own: &impl OwnRows<R>,
        shape: &Shape,
        region: &Region,
        halo: &dyn Halo,
    ) -> Self {
        let lattice = shape.lattice();
        let mut ghosts = Self {
            rows: Vec::new(),
            ny: region.y.len(),
            nz: region.z.len(),
            cuts: [CutAxis::Y, CutAxis::Z].map(|axis| halo.is_cut(axis)),
        };
        for axis in [CutAxis::Y, CutAxis::Z]
            .into_iter()
            .filter(|&axis| halo.is_cut(axis))
        {
            for toward in [Side::Upper, Side::Lower] {
                let crosses = |&i: &usize| lattice.hops()[i][axis as usize] == toward as i32;
                let face = Face {
                    width: shape.size()[0],
                    crossing: (0..lattice.channels()).filter(crosses).collect(),
                };
                let slots = ghosts.outermost(axis, toward);
                let mut outgoing = Vec::new();
                for &slot in &slots {
                    ghosts.get(own, slot).pack(&face, &mut outgoing);
                }
                let incoming = halo.shift(axis, toward, outgoing);
                let mut unread = &incoming[..];
                (ghosts.rows).extend(slots.iter().map(|_| R::unpack(&face, &mut unread)));
            }
        }
        ghosts
    }
}

impl<R> Ghosts<R> {
    /// Whether any ghost row passes the test.
    pub fn any(&self, test: impl FnMut(&R) -> bool) -> bool {
        self.rows.iter().any(test)
    }

    /// What follows from each ghost row.
    pub fn map<T>(&self, derive: impl FnMut(&R) -> T) -> Ghosts<T> {
        Ghosts {
            rows: self.rows.iter().map(derive).collect(),
            ny: self.ny,
            nz: self.nz,
            cuts: self.cuts,
        }
    }

    /// The rows at and around an own row.
    #[inline(always)]
    pub fn around<'a>(&'a self, own: &'a impl OwnRows<R>, row: usize) -> Around<&'a R> {
        self.in_slots(own, &self.slots_around(row))
    }

    /// The rows in nine slots.
    #[inline(always)]
    pub fn in_slots<'a>(
        &'a self,
        own: &'a impl OwnRows<R>,
        slots: &Around<usize>,
    ) -> Around<&'a R> {
        slots.map(
            #[inline(always)]
            |slot| self.get(own, slot),
        )
    }

    #[inline(always)]
    fn get<'a>(&'a self, own: &'a impl OwnRows<R>, slot: usize) -> &'a R {
        match slot.checked_sub(self.ny * self.nz) {
            None => &own[slot],
            Some(ghost) => &self.rows[ghost],
        }
    }

    /// The slots at and around an own row. In 2D, dz makes no difference.
    #[inline(always)]
    pub fn slots_around(&self, row: usize) -> Around<usize> {
        let (y, z) = (row % self.ny, row / self.ny);
        if y == 0 || y + 1 == self.ny {
            let slot = |dy, dz| self.slot(y as isize + dy, z as isize + dz);
            return Around([-1, 0, 1].map(|dz| [-1, 0, 1].map(|dy| slot(dy, dz))));
        }
        let [behind, ahead] = match 0 < z && z + 1 < self.nz {
            true => [row - self.ny, row + self.ny],
            false => [-1, 1].map(|dz| self.slot(y as isize, z as isize + dz)),
        };
        let plane = |middle: usize| [middle - 1, middle, middle + 1];
        Around([plane(behind), plane(row), plane(ahead)])
    }

    /// The slot of the row at the local (y, z), each from −1 to one past the last. Ghosts are
    /// in their order of arrival: below y, above y, below z, above z.
    #[inline]
    fn slot(&self, y: isize, z: isize) -> usize {
        let (ny, nz) = (self.ny as isize, self.nz as isize);
        let within = |place: isize, length: isize, is_cut: bool| match place {
            -1 if !is_cut => length - 1,
            _ if place == length && !is_cut => 0,
            _ => place,
        };
        let (y, z) = (within(y, ny, self.cuts[0]), within(z, nz, self.cuts[1]));
        let margin = isize::from(self.cuts[0]);
        let slot = if z < 0 || z == nz {
            (ny + 2 * margin) * (nz + isize::from(z == nz)) + y + margin
        } else if y < 0 || y == ny {
            (ny + isize::from(y == ny)) * nz + z
        } else {
            z * ny + y
        };
        slot as usize
    }

    /// The slots of the rows that a neighbour needs.
    fn outermost(&self, axis: CutAxis, side: Side) -> Vec<usize> {
        let (ny, nz) = (self.ny as isize, self.nz as isize);
        let margin = isize::from(self.cuts[0]);
        let end = |length: isize| if side == Side::Upper { length - 1 } else { 0 };
        match axis {
            CutAxis::Y => (0..nz).map(|z| self.slot(end(ny), z)).collect(),
            CutAxis::Z => (-margin..ny + margin)
                .map(|y| self.slot(y, end(nz)))
                .collect(),
        }
    }
}
