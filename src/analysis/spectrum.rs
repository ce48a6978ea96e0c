//! The structure factor and its mean wave number: section 6.1 of the paper, for any box.
//!
//! ```text
//! s(k) = |Σ_x (q(x) − q̄) exp(i k·x)|² / N
//! S(k) = the mean of s over the shell n − 1/2 ≤ |k| L / 2π < n + 1/2        eq. (41)
//! ⟨k⟩  = Σ k S(k) / Σ S(k),  over k = 2πn/L for n = 0 … L/2
//! ```
//!
//! L is the shortest side. A mode and its aliases are one wave on the lattice, so each mode counts
//! once, at the shortest of its wave vectors. With solids, the sum, the mean q̄ and the count N are
//! those of the fluid sites.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::field::solid_sites;
use super::fourier::{Amplitude, PlaneTransform, RowSpectra, Rows};
use super::{Field, Quantity};
use crate::lattice::{Block, Lattice, Region, Shape, Vector};
use crate::parallel::World;

/// The amplitudes that a rank receives at once, unless one plane has more.
const AMPLITUDES_PER_ROUND: usize = 1 << 15;

/// A rank holds all its rows' amplitudes if they are no more than this. Otherwise it transforms the
/// rows again and again, up to so many times, and holds a part of the amplitudes each time.
const PASSES: (usize, usize) = (1 << 20, 6);

/// Noise gives each mode the power of the field's variance, on average. This many times as much is
/// structure: noise has it in one mode of 20,000.
pub(super) const STRUCTURE: f64 = 10.0;

/// The spherically averaged structure factor of a field, with the field's first two moments.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The field's mean over the fluid sites.
    pub mean: f64,
    /// The field's variance over the fluid sites, which is the mean of s over all modes.
    pub variance: f64,
    /// The shells n = 0 … L/2. Shell 0 has the uniform mode, for which s = 0.
    pub shells: Vec<Shell>,
}

/// One term of eq. (41).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shell {
    /// The wave number 2πn/L.
    pub k: f64,
    /// S(k).
    pub s: f64,
    /// The number of modes in the shell.
    pub modes: u64,
}

/// A shell in the units of its own spectrum. If one length governs a pattern, these fall on one
/// curve at all times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScaledShell {
    /// The shell's own wave number.
    pub k: f64,
    /// k / ⟨k⟩.
    pub scaled_k: f64,
    /// ⟨k⟩ᴰ S(k) over the variance, in D dimensions.
    pub scaled_s: f64,
}

/// The size 2π/⟨k⟩ of domains.
pub(super) fn domain_size(mean_k: f64) -> f64 {
    std::f64::consts::TAU / mean_k
}

impl Spectrum {
    /// The spectrum of a field.
    pub fn of(field: &Field) -> Self {
        let shape = field.shape();
        let (values, solid) = (field.values(), field.solid());
        Self::of_region(
            &World::single(),
            shape,
            &Region::whole(&shape),
            values,
            solid,
        )
    }

    /// The spectrum of a distributed state, on every rank. All ranks call this together. It takes
    /// a byte for each of a rank's own sites, their [`amplitudes_held`], and a few planes of the box.
    pub(crate) fn of_block(world: &World, block: &Block, quantity: Quantity) -> Self {
        let (values, solid) = (quantity.of_block(block), Vec::from_iter(solid_sites(block)));
        Self::of_region(world, block.shape, &block.region, &values, &solid)
    }

    fn of_region(
        world: &World,
        shape: Shape,
        region: &Region,
        values: &[i8],
        solid: &[bool],
    ) -> Self {
        let Moments {
            sites,
            mean,
            variance,
        } = Moments::of(world, values, solid);
        // Solids that hold the mean add nothing to any mode but the uniform one.
        let rows = Rows {
            width: shape.size()[0],
            values,
            solid,
            filler: mean,
        };
        let sums = shell_sums(world, shape, region, &rows);
        let shell = |(n, [power, modes]): (usize, [f64; 2])| Shell {
            k: TAU * n as f64 / shortest_side(shape) as f64,
            s: if variance > 0.0 {
                power / modes / sites
            } else {
                0.0
            },
            modes: modes as u64,
        };
        let shells = sums.into_iter().enumerate().map(shell);
        Self {
            mean,
            variance,
            shells: shells.filter(|shell| shell.modes > 0).collect(),
        }
    }

    /// ⟨k⟩. There is none if the shells hold nothing but rounding errors, as for a uniform field,
    /// or if the box is one site thick and so has a single shell.
    pub fn mean_k(&self) -> Option<f64> {
        let total: f64 = self.shells.iter().map(|shell| shell.s).sum();
        let moment: f64 = self.shells.iter().map(|shell| shell.k * shell.s).sum();
        (self.shells.len() > 1 && total > 1e-15 * self.variance).then(|| moment / total)
    }

    /// The size 2π/⟨k⟩ of the domains, unless they are [too large for the box](Self::peak_is_within).
    pub fn domain_size(&self) -> Option<f64> {
        self.mean_k()
            .filter(|_| !self.peak_is_within(0))
            .map(domain_size)
    }

    /// Whether S has a peak above the noise, in one of the shells up to this one. Shell 1 has the
    /// waves that span the box's shortest side, so the box sets their length. Shell 0 has those that
    /// are over twice as long, and gives them the wave number 0.
    pub fn peak_is_within(&self, shell: usize) -> bool {
        let is_peak = |own: &Shell| Some(*own) == self.peak() && own.s > STRUCTURE * self.variance;
        self.shells.iter().take(shell + 1).any(is_peak)
    }

    /// The variance over the mean, if that is positive. For a dilute species it is about 1.
    pub fn variance_over_mean(&self) -> Option<f64> {
        (self.mean > 0.0).then(|| self.variance / self.mean)
    }

    /// The shells with k > 0 in scaled form, for a box of so many dimensions. There are none
    /// without a ⟨k⟩.
    pub fn scaled(&self, dimensions: usize) -> Vec<ScaledShell> {
        let Some(mean_k) = self.mean_k() else {
            return Vec::new();
        };
        let scaled = |shell: &Shell| ScaledShell {
            k: shell.k,
            scaled_k: shell.k / mean_k,
            scaled_s: shell.s * mean_k.powi(dimensions as i32) / self.variance,
        };
        self.shells.iter().skip(1).map(scaled).collect()
    }

    /// The shell with the greatest S, if there is a ⟨k⟩.
    pub fn peak(&self) -> Option<Shell> {
        self.mean_k()?;
        self.shells
            .iter()
            .copied()
            .max_by(|a, b| a.s.total_cmp(&b.s))
    }
}

fn shortest_side(shape: Shape) -> usize {
    shape.sides().iter().copied().fold(usize::MAX, usize::min)
}

/// The number of fluid sites, and a field's mean and variance over them.
struct Moments {
    sites: f64,
    mean: f64,
    variance: f64,
}

impl Moments {
    /// From exact integer sums over each rank's `values`, which are zero on solid sites.
    fn of(world: &World, values: &[i8], solid: &[bool]) -> Self {
        let add = |a: [i64; 2], b: [i64; 2]| [a[0] + b[0], a[1] + b[1]];
        let powers = |&value: &i8| [i64::from(value), i64::from(value).pow(2)];
        let [sum, squares] = (values.par_chunks(1 << 14))
            .map(|values| values.iter().map(powers).fold([0; 2], add))
            .reduce(|| [0; 2], add);
        let fluid = values.len() - solid.iter().filter(|&&solid| solid).count();
        let totals = world.sum(&[fluid as i64, sum, squares]);
        let [fluid, sum, squares] = [0, 1, 2].map(|n| i128::from(totals[n]));
        let sites = fluid.max(1) as f64;
        Self {
            sites,
            mean: sum as f64 / sites,
            variance: (fluid * squares - sum * sum) as f64 / (sites * sites),
        }
    }
}

/// The squared amplitudes summed over each shell, and the number of its modes.
///
/// Each rank transforms its own `rows` along x. Then, round by round, each receives a few whole
/// planes of constant k_x, and finishes them. The planes' sums are added in the order of k_x.
fn shell_sums(world: &World, shape: Shape, region: &Region, rows: &Rows) -> Vec<[f64; 2]> {
    let [_, ny, nz] = shape.size();
    let transform = PlaneTransform::new(ny, nz);
    let regions = all_regions(world, region);
    let (batch, at_once) = planes_at_a_time(shape, world.size());

    let (mut totals, mut spectra) = (
        vec![[0.0; 2]; shortest_side(shape) / 2 + 1],
        RowSpectra::default(),
    );
    for first in (0..rows.planes()).step_by(batch * world.size()) {
        if first == spectra.planes.end {
            drop(spectra);
            spectra = rows.transform(first..rows.planes().min(first + at_once));
        }
        let planes_of = |rank: usize| {
            let start = (first + rank * batch).min(rows.planes());
            start..(start + batch).min(rows.planes())
        };
        let share_for = |rank: usize| {
            let mut share = Vec::with_capacity(planes_of(rank).len() * region.rows());
            planes_of(rank).for_each(|kx| spectra.append_plane(kx, &mut share));
            share
        };
        let shares = world.all_to_all((0..world.size()).map(share_for).collect());
        let finish = |(number, kx): (usize, usize)| {
            let plane = assemble(shape, &regions, &shares, number);
            bin_plane(shape, kx, &transform.power(plane))
        };
        let own: Vec<_> = planes_of(world.rank())
            .into_par_iter()
            .enumerate()
            .map(finish)
            .collect();
        for plane in world
            .all_gather(&own.concat())
            .concat()
            .chunks(totals.len())
        {
            for (total, sum) in totals.iter_mut().zip(plane) {
                *total = [total[0] + sum[0], total[1] + sum[1]];
            }
        }
    }
    totals
}

/// The planes that a rank finishes in a round, and those whose amplitudes the ranks hold at once,
/// which are whole rounds.
fn planes_at_a_time(shape: Shape, ranks: usize) -> (usize, usize) {
    let ([nx, ny, nz], (few, most_passes)) = (shape.size(), PASSES);
    let planes = nx / 2 + 1;
    let batch = (AMPLITUDES_PER_ROUND / (ny * nz)).clamp(1, planes.div_ceil(ranks));
    let passes = (planes * ny * nz).div_ceil(few * ranks).min(most_passes);
    (
        batch,
        planes.div_ceil(passes).next_multiple_of(batch * ranks),
    )
}

/// The amplitudes, of 16 bytes each, that a spectrum on so many ranks holds for each row.
pub(crate) fn amplitudes_held(shape: Shape, ranks: usize) -> usize {
    planes_at_a_time(shape, ranks)
        .1
        .min(shape.size()[0] / 2 + 1)
}

fn all_regions(world: &World, own: &Region) -> Vec<Region> {
    let bounds = world.all_gather(&[own.y.start, own.y.end, own.z.start, own.z.end]);
    bounds
        .iter()
        .map(|b| Region {
            y: b[0]..b[1],
            z: b[2]..b[3],
        })
        .collect()
}

/// Puts together the plane that comes `number`th in every rank's share.
fn assemble(
    shape: Shape,
    regions: &[Region],
    shares: &[Vec<Amplitude>],
    number: usize,
) -> Vec<Complex64> {
    let [_, ny, nz] = shape.size();
    let mut plane = vec![Complex64::ZERO; ny * nz];
    for (region, share) in regions.iter().zip(shares) {
        let lines = share[number * region.rows()..].chunks(region.y.len());
        for (z, line) in region.z.clone().zip(lines) {
            for (value, &[re, im]) in plane[z * ny + region.y.start..].iter_mut().zip(line) {
                *value = Complex64::new(re, im);
            }
        }
    }
    plane
}

/// What the plane `kx` and its mirror image add to each shell's power and number of modes.
fn bin_plane(shape: Shape, kx: usize, power: &[f64]) -> Vec<[f64; 2]> {
    /// Keeps a mode that lies exactly between two shells in the outer one despite rounding.
    const HALF: f64 = 0.5 + 1e-9;
    let [nx, _, nz] = shape.size();
    let shells_per_k = shortest_side(shape) as f64 / TAU;
    let copies = copies_of(kx, nx);
    let square = |mode| {
        let k = wave_vector(shape, mode);
        k.dot(k)
    };
    let z_squares: Vec<f64> = (0..nz).map(|kz| square([0, 0, kz])).collect();

    let mut sums = vec![[0.0; 2]; shortest_side(shape) / 2 + 1];
    for (ky, line) in power.chunks(nz).enumerate() {
        let xy_square = square([kx, ky, 0]);
        for (power, z_square) in line.iter().zip(&z_squares) {
            let k = (xy_square + z_square).sqrt();
            if let Some(sum) = sums.get_mut((k * shells_per_k + HALF) as u32 as usize) {
                // Leaving out the uniform mode is the same as subtracting the mean.
                sum[0] += if k > 0.0 { copies * power } else { 0.0 };
                sum[1] += copies;
            }
        }
    }
    sums
}

/// The shortest of the wave vectors that alias to `mode`.
fn wave_vector(shape: Shape, mode: [usize; 3]) -> Vector {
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

/// Each wave vector with 0 < |k| ≤ `limit`, and its s. Of a pair ±k, which have the same s, one may
/// be left out.
pub fn modes(field: &Field, limit: f64) -> Vec<(Vector, f64)> {
    let mut modes = Vec::new();
    for_each_mode(field, |Mode { k, s, .. }| {
        modes.extend((k.norm() > 0.0 && k.norm() <= limit).then_some((k, s)));
    });
    modes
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

/// Visits the modes with up to nx/2 periods along x, of which the others are mirror images.
pub(super) fn for_each_mode(field: &Field, mut visit: impl FnMut(Mode)) {
    let shape = field.shape();
    let [nx, ny, nz] = shape.size();
    let Moments { sites, mean, .. } = Moments::of(&World::single(), field.values(), field.solid());
    let rows = Rows {
        width: nx,
        values: field.values(),
        solid: field.solid(),
        filler: mean,
    };
    let (spectra, transform) = (
        rows.transform(0..rows.planes()),
        PlaneTransform::new(ny, nz),
    );
    for kx in 0..rows.planes() {
        let mut plane = Vec::new();
        spectra.append_plane(kx, &mut plane);
        let plane = assemble(shape, &[Region::whole(&shape)], &[plane], 0);
        for (index, power) in transform.power(plane).into_iter().enumerate() {
            let numbers = [kx, index / nz, index % nz];
            visit(Mode {
                numbers,
                k: wave_vector(shape, numbers),
                s: power / sites,
                copies: copies_of(kx, nx),
            });
        }
    }
}

/// How many planes of constant k_x one that is kept stands for.
fn copies_of(kx: usize, nx: usize) -> f64 {
    if kx == 0 || 2 * kx == nx { 1.0 } else { 2.0 }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use xxhash_rust::xxh3::xxh3_64;

    use super::super::field::site_at;
    use super::*;
    use crate::lattice::Site;
    use crate::parallel::Decomposition;

    fn noise(site: [usize; 3]) -> u64 {
        xxh3_64(bytemuck::bytes_of(&site))
    }

    fn noisy_field(sides: &[usize]) -> Field {
        Field::from_fn(Shape::new(sides).unwrap(), |site| {
            (noise(site) % 17) as i8 - 5
        })
    }

    /// Every mode's shortest |k|, by a search among its aliases, and its s, by the defining sum.
    fn direct_modes(field: &Field) -> Vec<(f64, f64)> {
        let (shape, sites) = (field.shape(), field.values().len());
        let mean = field.values().iter().map(|&v| f64::from(v)).sum::<f64>() / sites as f64;
        let mode = |index| {
            let alias = |image: usize| -> Vector {
                let shift = [image % 3, image / 3 % 3, image / 9].map(|shift| shift as i64 - 1);
                let own = site_at(&shape, index);
                shape.wave_vector(
                    [0, 1, 2].map(|d| own[d] as i64 + shift[d] * shape.size()[d] as i64),
                )
            };
            let k = (0..27)
                .map(alias)
                .min_by(|a, b| a.norm().total_cmp(&b.norm()))
                .unwrap();
            let term = |(index, &value): (usize, &i8)| {
                let phase = k.dot(shape.position(site_at(&shape, index)));
                Complex64::from_polar(f64::from(value) - mean, phase)
            };
            let amplitude: Complex64 = field.values().iter().enumerate().map(term).sum();
            (k.norm(), amplitude.norm_sqr() / sites as f64)
        };
        (0..sites).map(mode).collect()
    }

    #[test]
    fn shells_equal_a_direct_fourier_sum() {
        for sides in [
            &[8, 8, 8][..],
            &[7, 5, 9],
            &[4, 8, 35],
            &[1, 5, 2],
            &[12, 12],
            &[9, 14],
            &[35, 6],
        ] {
            let field = noisy_field(sides);
            let (spectrum, modes) = (Spectrum::of(&field), direct_modes(&field));
            let side = *sides.iter().min().unwrap();
            assert_eq!(spectrum.shells.len(), side / 2 + 1);
            for (n, shell) in spectrum.shells.iter().enumerate() {
                let inside =
                    |&&(k, _): &&(f64, f64)| (k * side as f64 / TAU + 1e-7).round() == n as f64;
                let s: Vec<f64> = modes.iter().filter(inside).map(|mode| mode.1).collect();
                assert_eq!(shell.modes, s.len() as u64, "{sides:?}, shell {n}");
                let expected = s.iter().sum::<f64>() / s.len() as f64;
                assert_relative_eq!(shell.s, expected, epsilon = 1e-10);
            }
            let parseval = modes.iter().map(|mode| mode.1).sum::<f64>() / modes.len() as f64;
            assert_relative_eq!(spectrum.variance, parseval, epsilon = 1e-10);
        }
    }

    #[test]
    fn parsevals_identity_holds_when_the_shells_have_all_the_power() {
        let shape = Shape::new(&[12, 12, 12]).unwrap();
        let ripple = |i: usize| (noise([i; 3]) % 7) as i8;
        let spectrum = Spectrum::of(&Field::from_fn(shape, |[x, y, z]| {
            ripple(x) + ripple(y + 50) - ripple(z + 99)
        }));
        let power: f64 = spectrum
            .shells
            .iter()
            .map(|shell| shell.s * shell.modes as f64)
            .sum();
        assert_relative_eq!(power / 1728.0, spectrum.variance, max_relative = 1e-12);
    }

    #[test]
    fn a_plane_wave_lands_in_its_shell() {
        // A wavelength of four sites is k = π/2 along any axis: shell 4 when L = 16.
        let shape = Shape::new(&[16, 24, 40]).unwrap();
        for axis in 0..3 {
            let spectrum = Spectrum::of(&Field::from_fn(shape, |s| [5, 3, 1, 3][s[axis] % 4]));
            let peak = spectrum.peak().unwrap();
            assert_eq!(peak, spectrum.shells[4]);
            assert_relative_eq!(
                peak.s * peak.modes as f64,
                2.0 * 15360.0,
                max_relative = 1e-12
            );
            assert_relative_eq!(spectrum.mean_k().unwrap(), TAU / 4.0, max_relative = 1e-12);
        }
    }

    #[test]
    fn a_box_that_takes_several_passes_has_each_wave_in_its_shell() {
        let shape = Shape::new(&[128; 3]).unwrap();
        assert!(amplitudes_held(shape, 1) < 65);
        // Waves of 4 and of 2 sites, with the mean squares 2 and 9.
        let spectrum = Spectrum::of(&Field::from_fn(shape, |[x, ..]| [5, -3, 1, -3][x % 4]));
        let power = |n: usize| spectrum.shells[n].s * spectrum.shells[n].modes as f64;
        assert_relative_eq!(power(32), 2.0 * 128_f64.powi(3), max_relative = 1e-12);
        assert_relative_eq!(power(64), 9.0 * 128_f64.powi(3), max_relative = 1e-12);
    }

    #[test]
    fn a_plane_wave_has_its_wave_vector() {
        let shape = Shape::new(&[16, 24, 40]).unwrap();
        let field = Field::from_fn(shape, |[x, _, z]| [5, 3, 1, 3][(x + 3 * z) % 4]);
        let mut found = modes(&field, 2.3);
        found.retain(|(_, s)| *s > 1e-9);
        let [(k, s)] = found[..] else {
            panic!("one mode, not {found:?}")
        };
        assert_relative_eq!(k.0[..], [TAU / 4.0, 0.0, -TAU / 4.0]);
        assert_relative_eq!(s, 15360.0, max_relative = 1e-12);
    }

    #[test]
    fn a_field_with_nothing_in_its_shells_has_no_mean_k() {
        let shape = Shape::new(&[6, 10, 14]).unwrap();
        assert_eq!(Spectrum::of(&Field::from_fn(shape, |_| 13)).mean_k(), None);
        let chequers = Field::from_fn(shape, |[x, y, z]| ((x + y + z) % 2) as i8);
        assert_eq!(Spectrum::of(&chequers).mean_k(), None);
    }

    #[test]
    fn any_number_of_ranks_gives_the_same_bits() {
        for sides in [&[17, 13, 11][..], &[2, 150, 120], &[20, 33]] {
            let shape = Shape::new(sides).unwrap();
            let channels = (1 << (2 * shape.lattice().channels())) - 1;
            let block =
                |region| Block::from_sites(shape, region, |at, _| Site(noise(at) & channels));
            let whole = Field::of_block(&block(Region::whole(&shape)), Quantity::Colour);
            for ranks in [2, 5, 12] {
                let decomposition = Decomposition::new(shape, ranks).unwrap();
                let spectra = World::on_threads(ranks, |world| {
                    let own = block(decomposition.region(world.rank()));
                    Spectrum::of_block(world, &own, Quantity::Colour)
                });
                assert_eq!(spectra, vec![Spectrum::of(&whole); ranks]);
            }
        }
    }

    #[test]
    fn solids_make_no_pattern_in_a_uniform_fluid() {
        for sides in [&[9, 80][..], &[9, 10, 8]] {
            let water = Field::among_solids(sides, |site| {
                (!noise(site).is_multiple_of(3)).then_some(-13)
            });
            let spectrum = Spectrum::of(&water);
            assert_eq!((spectrum.mean, spectrum.variance), (-13.0, 0.0));
            assert_eq!(spectrum.mean_k(), None);
            assert!(modes(&water, 9.0).iter().all(|(_, s)| *s < 1e-20));
        }
    }
}
