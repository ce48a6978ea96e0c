//! Sums over a site's neighbours, weighted by the velocities' components on the lattice's axes.
//!
//! Those components are 0 or ±1, so the sums need no multiplication. The equations of the paper
//! are in Cartesian components, which in 2D follow by [`embed`].

use std::ops::{Add, Sub};

use super::lattice_of;
use crate::kernel::ghosts::Around;

/// Consecutive sites of a row.
#[derive(Clone, Copy)]
pub struct SiteRange {
    pub start: usize,
    pub count: usize,
}

/// A field around a run of sites: one slice for each of the 27 offsets.
pub struct StencilView<'a, T>([Around<&'a [T]>; 3]);

impl<'a, T: Copy> StencilView<'a, T> {
    /// The window on a span of sites, from a padded line of each of nine rows.
    #[inline(always)]
    pub fn new<R>(
        rows: &Around<&'a R>,
        SiteRange { start, count }: SiteRange,
        line: impl Fn(&'a R) -> &'a [T],
    ) -> Self {
        let lines = rows.map(
            #[inline(always)]
            |row| &line(row)[start..][..count + 2],
        );
        Self([
            lines.map(
                #[inline(always)]
                |line| &line[..count],
            ),
            lines.map(
                #[inline(always)]
                |line| &line[1..][..count],
            ),
            lines.map(
                #[inline(always)]
                |line| &line[2..][..count],
            ),
        ])
    }

    /// The value at `u` steps along the axis a and `v` steps along the axis b from the site x.
    #[inline(always)]
    fn at<S: From<T>>(&self, x: usize, (a, u): (usize, i32), (b, v): (usize, i32)) -> S {
        let mut hop = [0; 3];
        (hop[a], hop[b]) = (u, v);
        self.0[(hop[0] + 1) as usize].toward(hop)[x].into()
    }

    /// The sum over the channels whose component on the axis a is `side`.
    #[inline(always)]
    fn face<const D: usize, S: Term<T>>(&self, x: usize, a: usize, side: i32) -> S {
        let (step, b, c) = ((a, side), (a + 1) % D, (a + 2) % D);
        let straight: S = self.at(x, step, (b, 0));
        if D == 2 {
            return straight + self.at(x, step, (b, -side));
        }
        let across_b = self.at::<S>(x, step, (b, 1)) + self.at(x, step, (b, -1));
        let across_c = self.at::<S>(x, step, (c, 1)) + self.at(x, step, (c, -1));
        (straight + straight) + (across_b + across_c)
    }

    /// `Σ_i c_ia f(x + c_i)`.
    #[inline(always)]
    pub fn first_moment<const D: usize, S: Term<T>>(&self, x: usize, a: usize) -> S {
        if a >= D {
            return S::default();
        }
        self.face::<D, S>(x, a, 1) - self.face::<D, S>(x, a, -1)
    }

    /// `Σ_i c_ia c_ib f(x + c_i)`.
    #[inline(always)]
    pub fn second_moment<const D: usize, S: Term<T>>(&self, x: usize, a: usize, b: usize) -> S {
        if a >= D || b >= D {
            return S::default();
        }
        if a == b {
            return self.face::<D, S>(x, a, 1) + self.face::<D, S>(x, a, -1);
        }
        let unlike = self.at::<S>(x, (a, 1), (b, -1)) + self.at(x, (a, -1), (b, 1));
        if D == 2 {
            return S::default() - unlike;
        }
        (self.at::<S>(x, (a, 1), (b, 1)) + self.at(x, (a, -1), (b, -1))) - unlike
    }
}

/// A type in which values of the type T are summed.
pub trait Term<T>: Copy + Default + From<T> + Add<Output = Self> + Sub<Output = Self> {}

impl<T, S: Copy + Default + From<T> + Add<Output = S> + Sub<Output = S>> Term<T> for S {}

/// The Cartesian components of a vector given on the lattice's axes.
#[inline(always)]
pub fn embed<const D: usize>(components: [f64; 3]) -> [f64; 3] {
    lattice_of::<D>().embed(components).0
}

/// A Cartesian vector's scalar products with the lattice's axes, so that its scalar product with
/// a velocity is a sum of these with the signs of the hop.
#[inline(always)]
pub fn project<const D: usize>([x, y, z]: [f64; 3]) -> [f64; 3] {
    let [shear, spacing, _] = embed::<D>([0.0, 1.0, 0.0]);
    if D == 2 {
        [x, shear * x + spacing * y, z]
    } else {
        [x, y, z]
    }
}
