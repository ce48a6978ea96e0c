//! Sums over the neighbours of a group of sites, weighted by the velocities' components on the
//! lattice's axes.
//!
//! Those components are 0 or ±1, so the sums need no multiplication. The equations of the paper
//! are in Cartesian components, which in 2D follow by [`embed`].

use std::hint::black_box;
use std::ops::{Add, Mul, Sub};

use super::{Lanes, bits, lattice_of};
use crate::kernel::ghosts::Around;
use crate::kernel::line::GROUP;

/// A value at each of N consecutive sites, which the compiler keeps in vectors.
#[derive(Clone, Copy)]
pub struct Group<T, const N: usize = GROUP>(pub [T; N]);

impl<T: Copy + Default, const N: usize> Default for Group<T, N> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); N])
    }
}

impl<T: Copy + Default, const N: usize> Group<T, N> {
    /// The values from x on, in a type that may be wider.
    #[inline(always)]
    pub fn at<S: Copy + Into<T>>(values: &[S], x: usize) -> Self {
        let values = &values[x..][..N];
        Self::from_fn(
            #[inline(always)]
            |x| values[x].into(),
        )
    }

    /// The same values in a wider type.
    #[inline(always)]
    pub fn widened<S: Copy + Default + From<T>>(self) -> Group<S, N> {
        Group::at(&self.0, 0)
    }

    /// Unlike `array::from_fn`, this is always inlined, and so becomes vector code.
    #[inline(always)]
    fn from_fn(value: impl Fn(usize) -> T) -> Self {
        let mut group = Self::default();
        for x in 0..N {
            group.0[x] = value(x);
        }
        group
    }
}

impl<T: Copy + Default + Add<Output = T>, const N: usize> Add for Group<T, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |x| self.0[x] + other.0[x],
        )
    }
}

impl<T: Copy + Default + Sub<Output = T>, const N: usize> Sub for Group<T, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |x| self.0[x] - other.0[x],
        )
    }
}

impl Mul<Group<f64>> for f64 {
    type Output = Group<f64>;

    #[inline(always)]
    fn mul(self, group: Group<f64>) -> Group<f64> {
        Group::from_fn(
            #[inline(always)]
            |x| self * group.0[x],
        )
    }
}

/// A field around a group of sites: in each of nine rows, from the x before it to the x after it.
pub struct Stencil<'a, T, const N: usize = GROUP> {
    windows: Around<&'a [T]>,
    /// 0, 1 and 2. If the compiler knew that, it would load overlapping values once, and shuffle
    /// them into place at thrice the cost.
    offsets: [usize; 3],
}

impl<'a, T: Copy, const N: usize> Stencil<'a, T, N> {
    /// The window on the group that starts at x, from nine padded lines.
    #[inline(always)]
    pub fn new(lines: &Around<&'a [T]>, x: usize) -> Self {
        Self {
            windows: lines.map(
                #[inline(always)]
                |line| &line[x..][..N + 2],
            ),
            offsets: [
                0,
                1 + usize::from(black_box(false)),
                2 * usize::from(black_box(true)),
            ],
        }
    }

    /// The values at `u` steps along the axis a and `v` steps along the axis b.
    #[inline(always)]
    fn at<S: Term<T>>(&self, (a, u): (usize, i32), (b, v): (usize, i32)) -> Group<S, N> {
        let mut hop = [0; 3];
        (hop[a], hop[b]) = (u, v);
        Group::at(
            self.windows.toward(hop),
            self.offsets[(hop[0] + 1) as usize],
        )
    }

    /// The sum over the channels whose component on the axis a is `side`.
    #[inline(always)]
    fn face<const D: usize, S: Term<T>>(&self, a: usize, side: i32) -> Group<S, N> {
        let (step, b, c) = ((a, side), (a + 1) % D, (a + 2) % D);
        let straight = self.at::<S>(step, (b, 0));
        if D == 2 {
            return straight + self.at(step, (b, -side));
        }
        let across_b = self.at::<S>(step, (b, 1)) + self.at(step, (b, -1));
        let across_c = self.at::<S>(step, (c, 1)) + self.at(step, (c, -1));
        (straight + straight) + (across_b + across_c)
    }

    /// `Σ_i c_ia f(x + c_i)`.
    #[inline(always)]
    pub fn first_moment<const D: usize, S: Term<T>>(&self, a: usize) -> Group<S, N> {
        if a >= D {
            return Group::default();
        }
        self.face::<D, S>(a, 1) - self.face::<D, S>(a, -1)
    }

    /// `Σ_i c_ia c_ib f(x + c_i)`.
    #[inline(always)]
    pub fn second_moment<const D: usize, S: Term<T>>(&self, a: usize, b: usize) -> Group<S, N> {
        if a >= D || b >= D {
            return Group::default();
        }
        if a == b {
            return self.face::<D, S>(a, 1) + self.face::<D, S>(a, -1);
        }
        let unlike = self.at::<S>((a, 1), (b, -1)) + self.at((a, -1), (b, 1));
        if D == 2 {
            return Group::default() - unlike;
        }
        (self.at::<S>((a, 1), (b, 1)) + self.at((a, -1), (b, -1))) - unlike
    }
}

/// A type in which values of the type T are summed.
pub trait Term<T>: Copy + Default + From<T> + Add<Output = Self> + Sub<Output = Self> {}

impl<T, S: Copy + Default + From<T> + Add<Output = S> + Sub<Output = S>> Term<T> for S {}

/// A vector at each site of a group.
pub type Vectors = [Group<f64>; 3];

/// The Cartesian components of vectors that are given on the lattice's axes.
#[inline(always)]
pub fn embed<const D: usize>([u, v, w]: Vectors) -> Vectors {
    let [shear, spacing, _] = lattice_of::<D>().embed([0.0, 1.0, 0.0]).0;
    if D == 2 {
        [u + shear * v, spacing * v, w]
    } else {
        [u, v, w]
    }
}

/// A Cartesian vector's scalar products with the lattice's axes, so that its scalar product with
/// a velocity is a sum of these with the signs of the hop.
#[inline(always)]
pub fn project<const D: usize>([x, y, z]: [f64; 3]) -> [f64; 3] {
    let [shear, spacing, _] = lattice_of::<D>().embed([0.0, 1.0, 0.0]).0;
    if D == 2 {
        [x, shear * x + spacing * y, z]
    } else {
        [x, y, z]
    }
}

/// [`project`] of [`embed`], free of the rounding of √3: the axes' scalar products are 1 and ½.
#[inline(always)]
pub fn project_axial<const D: usize>([u, v, w]: Vectors) -> Vectors {
    if D == 2 {
        [u + 0.5 * v, v + 0.5 * u, w]
    } else {
        [u, v, w]
    }
}

/// A value for each of the three axes, with the axis known at compile time.
#[inline(always)]
pub fn each_axis<T>(value: impl Fn(usize) -> T) -> [T; 3] {
    [value(0), value(1), value(2)]
}

/// Overwrites the values from x on.
#[inline(always)]
pub fn store<T: Copy, const N: usize>(values: &mut [T], x: usize, group: Group<T, N>) {
    values[x..x + N].copy_from_slice(&group.0);
}

/// Overwrites the vectors from a place on.
#[inline(always)]
pub fn store_vectors([xs, ys, zs]: &mut [Lanes<f64>; 3], place: usize, [x, y, z]: Vectors) {
    store(xs, place, x);
    store(ys, place, y);
    store(zs, place, z);
}

/// The first place of each group that has one of some places.
#[inline(always)]
pub fn groups_with(places: u64) -> impl Iterator<Item = usize> {
    const LOWER: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let top_bits = (((places & LOWER) + LOWER) | places) & !LOWER;
    bits(top_bits).map(|top| top / GROUP * GROUP)
}
