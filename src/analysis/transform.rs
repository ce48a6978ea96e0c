//! The power in every mode of a field that ranks share, a plane of constant k_x at a time.
//!
//! Each rank transforms its own rows along x. Then each receives a few whole planes, and finishes
//! them. If there are more ranks than planes, a group of ranks finishes each plane together. Every line
//! is transformed alike either way, and the planes' results are taken in the order of k_x.

use std::borrow::Cow;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::field::solid_sites;
use super::fourier::{Amplitude, PlaneTransform, RowSpectra, Rows};
use super::tiles::Tile;
use super::{Field, FieldSource, Quantity};
use crate::error::Result;
use crate::lattice::{Block, Lattice, Region, Shape, Vector};
use crate::parallel::{Decomposition, World, part_of, split};

/// The amplitudes that a rank receives at once, unless one plane has more.
const AMPLITUDES_PER_ROUND: usize = 1 << 15;

/// A rank holds all its rows' amplitudes if they are few. Otherwise it transforms the rows in several
/// passes, and holds a part of the amplitudes each time.
#[derive(Clone, Copy)]
struct Budget {
    few: usize,
    most_passes: usize,
}

impl Budget {
    /// For a run's observations, and for one process.
    const QUICK: Self = Self {
        few: 1 << 20,
        most_passes: 6,
    };

    /// Ranks that read a snapshot hold little but the amplitudes. The first four spend the time that
    /// they gain on more passes.
    fn of_readers(ranks: usize) -> Self {
        match ranks {
            1 => Self::QUICK,
            _ => Self {
                few: 1 << 18,
                most_passes: 7 * ranks.min(4),
            },
        }
    }
}

/// The sites that are read from a source at once.
const BAND: usize = 1 << 19;

/// One rank's rows of a field. It takes a byte for each of their sites, or two with solids. All ranks
/// call each method together, and get the same result.
pub struct Transform<'a> {
    world: World,
    pub(super) shape: Shape,
    region: Region,
    /// They are zero on solid sites.
    values: Cow<'a, [i8]>,
    solid: Cow<'a, [bool]>,
    pub(super) moments: Moments,
    budget: Budget,
}

/// The number of fluid sites, and a field's mean and variance over them.
#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub sites: f64,
    pub mean: f64,
    pub variance: f64,
}

/// One wave of a field.
pub(super) struct Mode {
    /// Its number of periods along each side of the box.
    pub numbers: [usize; 3],
    pub k: Vector,
    pub s: f64,
    /// 2 if it also stands for the wave −k, and else 1.
    pub copies: f64,
}

impl<'a> Transform<'a> {
    pub fn of_field(field: &'a Field) -> Self {
        let (shape, rows) = (field.shape(), (field.values().into(), field.solid().into()));
        Self::new(World::single(), shape, Region::whole(&shape), rows)
    }

    pub fn of_block(world: &World, block: &Block, quantity: Quantity) -> Self {
        let rows = (
            quantity.of_block(block).into(),
            solid_sites(block).collect(),
        );
        Self::new(world.same(), block.shape, block.region.clone(), rows)
    }

    /// Reads this rank's rows of a source, in bands.
    pub fn read(source: &dyn FieldSource, quantity: Quantity) -> Result<Self> {
        let (world, shape) = (source.team(), source.shape());
        let (region, nx) = (
            Decomposition::new(shape, world.size())?.region(world.rank()),
            shape.size()[0],
        );
        let (lines, planes) = ((BAND / nx).max(1), (BAND / (nx * region.y.len())).max(1));
        let (mut values, mut solid) = (Vec::with_capacity(nx * region.rows()), Vec::new());
        let mut read = || {
            for z in region.z.clone().step_by(planes) {
                for y in region.y.clone().step_by(lines) {
                    let band = Region {
                        y: y..region.y.end.min(y + lines),
                        z: z..region.z.end.min(z + planes),
                    };
                    let field = source.field_in(quantity, &Tile::new(shape, band, 0))?;
                    values.extend_from_slice(field.values());
                    solid.extend_from_slice(field.solid());
                }
            }
            Ok(())
        };
        world.agree(read())?;
        Ok(Self {
            budget: Budget::of_readers(world.size()),
            ..Self::new(world, shape, region, (values.into(), solid.into()))
        })
    }

    /// The moments come from exact integer sums.
    fn new(
        world: World,
        shape: Shape,
        region: Region,
        (values, solid): (Cow<'a, [i8]>, Cow<'a, [bool]>),
    ) -> Self {
        let add = |a: [i64; 2], b: [i64; 2]| [a[0] + b[0], a[1] + b[1]];
        let powers = |&value: &i8| [i64::from(value), i64::from(value).pow(2)];
        let [sum, squares] = (values.par_chunks(1 << 14))
            .map(|values| values.iter().map(powers).fold([0; 2], add))
            .reduce(|| [0; 2], add);
        let fluid = values.len() - solid.iter().filter(|&&solid| solid).count();
        let totals = world.sum(&[fluid as i64, sum, squares]);
        let [fluid, sum, squares] = [0, 1, 2].map(|n| i128::from(totals[n]));
        let sites = fluid.max(1) as f64;
        let moments = Moments {
            sites,
            mean: sum as f64 / sites,
            variance: (fluid * squares - sum * sum) as f64 / (sites * sites),
        };
        Self {
            world,
            shape,
            region,
            values,
            solid,
            moments,
            budget: Budget::QUICK,
        }
    }

    /// Each wave vector with 0 < |k| ≤ `limit`, and its s. Of a pair ±k, one may be left out.
    pub fn modes(&self, limit: f64) -> Vec<(Vector, f64)> {
        let is_listed = |k: Vector| k.norm() > 0.0 && k.norm() <= limit;
        let rows = self
            .list_modes(|Mode { k, s, .. }| is_listed(k).then_some([k.0[0], k.0[1], k.0[2], s]));
        rows.into_iter()
            .map(|[x, y, z, s]| (Vector([x, y, z]), s))
            .collect()
    }

    /// The rows that some modes give, in the modes' order.
    pub(super) fn list_modes<const N: usize>(
        &self,
        row: impl Fn(Mode) -> Option<[f64; N]> + Sync,
    ) -> Vec<[f64; N]> {
        let mut rows = Vec::new();
        let of_plane = |kx, power: &[f64]| {
            self.modes_of(kx, power)
                .filter_map(&row)
                .flatten()
                .collect()
        };
        self.for_each_plane(of_plane, |own| rows.extend_from_slice(own.as_chunks().0));
        rows
    }

    /// The sums of the terms that each mode gives.
    pub(super) fn sum_modes<const N: usize>(
        &self,
        terms: impl Fn(Mode) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |sums: [f64; N], terms: &[f64]| std::array::from_fn(|n| sums[n] + terms[n]);
        let of_plane = |kx, power: &[f64]| {
            (self.modes_of(kx, power))
                .fold([0.0; N], |sums, mode| add(sums, &terms(mode)))
                .into()
        };
        let mut totals = [0.0; N];
        self.for_each_plane(of_plane, |own| totals = add(totals, own));
        totals
    }

    /// The modes of one plane. Those with over nx/2 periods along x are mirror images of these.
    pub(super) fn modes_of(&self, kx: usize, power: &[f64]) -> impl Iterator<Item = Mode> {
        let (shape, sites) = (self.shape, self.moments.sites);
        let [nx, _, nz] = shape.size();
        power.iter().enumerate().map(move |(index, power)| {
            let numbers = [kx, index / nz, index % nz];
            Mode {
                numbers,
                k: wave_vector(shape, numbers),
                s: power / sites,
                copies: copies_of(kx, nx),
            }
        })
    }

    /// Lets one rank `digest` the squared amplitudes of each plane, in which k_z runs fastest. Every
    /// rank then `take`s every result, in the order of k_x.
    pub(super) fn for_each_plane(
        &self,
        digest: impl Fn(usize, &[f64]) -> Vec<f64> + Sync,
        mut take: impl FnMut(&[f64]),
    ) {
        let (world, [nx, ny, nz]) = (&self.world, self.shape.size());
        // Solids that hold the mean add nothing to any mode but the uniform one.
        let rows = Rows {
            width: nx,
            values: &self.values,
            solid: &self.solid,
            filler: self.moments.mean,
        };
        let bounds = world.all_gather(&[
            self.region.y.start,
            self.region.y.end,
            self.region.z.start,
            self.region.z.end,
        ]);
        let regions = Vec::from_iter(bounds.iter().map(|b| Region {
            y: b[0]..b[1],
            z: b[2]..b[3],
        }));
        let mut publish = |results: Vec<Vec<f64>>| {
            let lengths = world
                .all_gather(&Vec::from_iter(results.iter().map(Vec::len)))
                .concat();
            let all = world.all_gather(&results.concat()).concat();
            lengths.into_iter().fold(&all[..], |left, length| {
                take(&left[..length]);
                &left[length..]
            });
        };

        let (transform, planes) = (PlaneTransform::new(ny, nz), rows.planes());
        if world.size() > planes {
            let own = self.finish_in_groups(&transform, &regions, rows.transform(0..planes));
            return publish(Vec::from_iter(own.map(|(kx, power)| digest(kx, &power))));
        }
        let ((batch, at_once), mut spectra) = (
            planes_at_a_time(self.shape, world.size(), self.budget),
            RowSpectra::default(),
        );
        for first in (0..planes).step_by(batch * world.size()) {
            if first == spectra.planes.end {
                drop(spectra);
                spectra = rows.transform(first..planes.min(first + at_once));
            }
            let planes_of = |rank: usize| {
                let start = (first + rank * batch).min(planes);
                start..(start + batch).min(planes)
            };
            let share_for = |rank: usize| {
                let mut share = Vec::with_capacity(planes_of(rank).len() * self.region.rows());
                planes_of(rank).for_each(|kx| spectra.append_plane(kx, &mut share));
                share
            };
            let shares = world.all_to_all((0..world.size()).map(share_for).collect());
            let finish = |(number, kx): (usize, usize)| {
                let parts = (regions.iter().zip(&shares))
                    .map(|(own, share)| (own.clone(), &share[number * own.rows()..]));
                let mut plane = assemble(ny, 0..nz, parts);
                transform.along_y(&mut plane);
                digest(kx, &transform.power_along_z(&plane))
            };
            publish(
                planes_of(world.rank())
                    .into_par_iter()
                    .enumerate()
                    .map(finish)
                    .collect(),
            );
        }
    }

    /// Each rank of a plane's group transforms some of its lines along y, and then some along z. The
    /// group's first rank gets the plane's number and its squared amplitudes.
    fn finish_in_groups(
        &self,
        transform: &PlaneTransform,
        regions: &[Region],
        spectra: RowSpectra,
    ) -> Option<(usize, Vec<f64>)> {
        let (world, planes, [_, ny, nz]) = (&self.world, spectra.planes.len(), self.shape.size());
        let plane_of = |rank: usize| part_of(world.size(), planes, rank);
        let group_of = |rank: usize| split(world.size(), planes, plane_of(rank));
        let part = |side: usize, rank: usize| {
            split(side, group_of(rank).len(), rank - group_of(rank).start)
        };
        let within = |region: &Region, rank: usize| {
            let wanted = part(nz, rank);
            let [start, end] =
                [wanted.start, wanted.end].map(|z| z.clamp(region.z.start, region.z.end));
            Region {
                y: region.y.clone(),
                z: start..end,
            }
        };
        let (rank, group, mut shares) = (world.rank(), group_of(world.rank()), Vec::new());

        for kx in 0..planes {
            let mut own = Vec::with_capacity(self.region.rows());
            spectra.append_plane(kx, &mut own);
            shares.extend(split(world.size(), planes, kx).map(|other| {
                let lines = within(&self.region, other);
                own[(lines.z.start - self.region.z.start) * lines.y.len()..][..lines.rows()]
                    .to_vec()
            }));
        }
        drop(spectra);
        let shares = world.all_to_all(shares);
        let parts =
            (regions.iter().zip(&shares)).map(|(region, share)| (within(region, rank), &share[..]));
        let mut lines = assemble(ny, part(nz, rank), parts);
        transform.along_y(&mut lines);

        let columns_for = |other: usize| {
            let lines = lines.chunks(ny).filter(|_| group.contains(&other));
            Vec::from_iter(
                lines
                    .flat_map(|line| &line[part(ny, other)])
                    .map(|value| [value.re, value.im]),
            )
        };
        let columns = world
            .all_to_all((0..world.size()).map(columns_for).collect())
            .concat();
        let columns = Vec::from_iter(columns.into_iter().map(|[re, im]| Complex64::new(re, im)));

        let mut powers = vec![Vec::new(); world.size()];
        powers[group.start] = transform.power_along_z(&columns);
        let power = world.all_to_all(powers).concat();
        (rank == group.start).then(|| (plane_of(rank), power))
    }
}

/// The lines of one plane at some z, from the amplitudes of the rows of each region.
fn assemble<'a>(
    ny: usize,
    z: std::ops::Range<usize>,
    parts: impl Iterator<Item = (Region, &'a [Amplitude])>,
) -> Vec<Complex64> {
    let mut lines = vec![Complex64::ZERO; ny * z.len()];
    for (region, amplitudes) in parts {
        for (own, line) in region.z.clone().zip(amplitudes.chunks(region.y.len())) {
            for (value, &[re, im]) in lines[(own - z.start) * ny + region.y.start..]
                .iter_mut()
                .zip(line)
            {
                *value = Complex64::new(re, im);
            }
        }
    }
    lines
}

/// The planes that a rank finishes in a round, and those whose amplitudes the ranks hold at once,
/// which are whole rounds.
fn planes_at_a_time(shape: Shape, ranks: usize, budget: Budget) -> (usize, usize) {
    let [nx, ny, nz] = shape.size();
    let planes = nx / 2 + 1;
    let batch = (AMPLITUDES_PER_ROUND / (ny * nz)).clamp(1, planes.div_ceil(ranks));
    let passes = (planes * ny * nz)
        .div_ceil(budget.few * ranks)
        .min(budget.most_passes);
    (
        batch,
        planes.div_ceil(passes).next_multiple_of(batch * ranks),
    )
}

/// The amplitudes, of 16 bytes each, that a spectrum on so many ranks holds for each row, at most.
pub(crate) fn amplitudes_held(shape: Shape, ranks: usize) -> usize {
    planes_at_a_time(shape, ranks, Budget::QUICK)
        .1
        .min(shape.size()[0] / 2 + 1)
}

/// The shortest of the wave vectors that alias to `mode`.
pub(super) fn wave_vector(shape: Shape, mode: [usize; 3]) -> Vector {
    let aliases =
        |axis: usize| [0, shape.size()[axis] as i64].map(|shift| mode[axis] as i64 - shift);
    let shorter = |a: Vector, b: Vector| if b.dot(b) < a.dot(a) { b } else { a };
    match shape.lattice() {
        Lattice::Pfchc => shape.wave_vector(
            [0, 1, 2]
                .map(aliases)
                .map(|[up, down]| if up <= -down { up } else { down }),
        ),
        Lattice::Triangular => {
            let ([a, b], [c, d]) = (aliases(0), aliases(1));
            let k = |m, n| shape.wave_vector([m, n, 0]);
            shorter(shorter(k(a, c), k(a, d)), shorter(k(b, c), k(b, d)))
        }
    }
}

/// How many planes of constant k_x one that is kept stands for.
pub(super) fn copies_of(kx: usize, nx: usize) -> f64 {
    if kx == 0 || 2 * kx == nx { 1.0 } else { 2.0 }
}
