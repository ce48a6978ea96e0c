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

use super::transform::{Moments, Transform, copies_of, wave_vector};
use super::{Field, Quantity};
use crate::lattice::{Block, Shape, Vector};
use crate::parallel::World;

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
        Self::of_transform(&Transform::of_field(field))
    }

    /// The spectrum of a distributed state, on every rank. All ranks call this together.
    pub(crate) fn of_block(world: &World, block: &Block, quantity: Quantity) -> Self {
        Self::of_transform(&Transform::of_block(world, block, quantity))
    }

    pub(crate) fn of_transform(transform: &Transform) -> Self {
        let (
            shape,
            Moments {
                sites,
                mean,
                variance,
            },
        ) = (transform.shape, transform.moments);
        let mut sums = vec![[0.0; 2]; shortest_side(shape) / 2 + 1];
        transform.for_each_plane(
            |kx, power| bin_plane(shape, kx, power).concat(),
            |plane| {
                (sums.as_flattened_mut().iter_mut().zip(plane)).for_each(|(sum, own)| *sum += own)
            },
        );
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

/// Each wave vector with 0 < |k| ≤ `limit`, and its s. Of a pair ±k, which have the same s, one may
/// be left out.
pub fn modes(field: &Field, limit: f64) -> Vec<(Vector, f64)> {
    Transform::of_field(field).modes(limit)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use rustfft::num_complex::Complex64;
    use xxhash_rust::xxh3::xxh3_64;

    use super::super::field::site_at;
    use super::super::transform::amplitudes_held;
    use super::*;
    use crate::lattice::{Region, Site};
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
            for ranks in [2, 5, 12, 26] {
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
