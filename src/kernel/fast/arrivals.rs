//! The sums over the directors that arrive at each site of a row.
//!
//! The collision redraws every director, so the arriving ones are never stored: they go straight
//! into the site's σ or S. They are taken a channel at a time, as those all come from one row.

use super::stencil::project;
use super::{BATCH, Lanes, bits, lattice_of};
use crate::kernel::departures::Upstream;
use crate::kernel::isa::prefetch_all;
use crate::kernel::line::{GROUP, Line};
use crate::lattice::{Director, Site, Species, Vector};

/// The directors of a coming row that are asked for at a time: nine cache lines.
const PREFETCHED: usize = 48;

/// The sum at each site of a batch, with a fourth component to fill a vector.
#[repr(align(64))]
struct DirectorSums(Lanes<[f64; 4]>);

/// Sums the arriving directors into one line of S, or into a line of σ for each axis.
#[inline(always)]
pub fn sum_directors<const D: usize, const AS_SCALAR: bool>(
    upstream: &Upstream,
    coming: [&[Director]; 3],
    arrived: &[Site],
    lines: &mut [Line<f64>],
) {
    let (lattice, width) = (lattice_of::<D>(), arrived.len());
    let mut coming = coming.map(|directors| directors.chunks(PREFETCHED));
    for (start, batch) in (0..width).step_by(BATCH).zip(arrived.chunks(BATCH)) {
        let mut totals = DirectorSums([[0.0; 4]; BATCH]);
        let places = amphiphiles_by_channel(batch);
        for (i, &[dx, dy, dz]) in lattice.hops().iter().enumerate() {
            if let Some(directors) = coming[i % 3].next() {
                prefetch_all(directors);
            }
            if places[i] == 0 {
                continue;
            }
            let directors = &upstream.rows.at(-dy, -dz).directors[..];
            let index = upstream.indices.at(-dy, -dz).0.padded();
            let behind = index.get(start + (1 - dx) as usize..).unwrap_or_default();
            for place in bits(places[i]) {
                let usual = || directors.get(behind.get(place)?.place(i)?);
                let &[x, y, z] = usual().unwrap_or_else(|| bounced(upstream, start + place, i));
                let total = &mut totals.0[place];
                if AS_SCALAR {
                    total[0] += lattice.velocities()[i].dot(Vector::from([x, y, z]));
                } else {
                    for (total, own) in total.iter_mut().zip([x, y, z, 0.0]) {
                        *total += f64::from(own);
                    }
                }
            }
        }
        let groups = totals.0.as_chunks::<GROUP>().0;
        for (axis, line) in lines.iter_mut().enumerate().take(3) {
            let sums = line.open(width)[start..].as_chunks_mut::<GROUP>().0;
            for (sums, totals) in sums.iter_mut().zip(groups) {
                for (sum, &[a, b, c, _]) in sums.iter_mut().zip(totals) {
                    *sum = if AS_SCALAR {
                        a
                    } else {
                        project::<D>([a, b, c])[axis]
                    };
                }
            }
        }
    }
}

/// A director that has bounced back.
#[cold]
#[inline(never)]
fn bounced<'a>(upstream: &Upstream<'a>, x: usize, i: usize) -> &'a Director {
    upstream.director(x, i)
}

/// For each channel, a mask of the batch's places where it holds an amphiphile.
///
/// Two sites fit a word, which makes this the transposition of 32 × 32 pairs of bits. It swaps
/// the off-diagonal halves of the whole, then those of each quarter, and so on.
#[inline(always)]
fn amphiphiles_by_channel(batch: &[Site]) -> [u64; BATCH / 2] {
    let mut sites = [Site::EMPTY; BATCH];
    sites[..batch.len()].copy_from_slice(batch);
    let mut words = [0; BATCH / 2];
    for (word, [even, odd]) in words.iter_mut().zip(sites.as_chunks().0) {
        *word = even.mask(Species::Surfactant) | odd.mask(Species::Surfactant) << 1;
    }
    swap_halves::<16>(&mut words);
    swap_halves::<8>(&mut words);
    swap_halves::<4>(&mut words);
    swap_halves::<2>(&mut words);
    swap_halves::<1>(&mut words);
    words
}

#[inline(always)]
fn swap_halves<const HALF: usize>(words: &mut [u64; BATCH / 2]) {
    let lower_halves = u64::MAX / ((1 << (2 * HALF)) + 1);
    for block in words.chunks_exact_mut(2 * HALF) {
        let (first, second) = block.split_at_mut(HALF);
        for (first, second) in first.iter_mut().zip(second) {
            let change = (*first >> (2 * HALF) ^ *second) & lower_halves;
            (*first, *second) = (*first ^ change << (2 * HALF), *second ^ change);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::lattice::MAX_CHANNELS;
    use crate::random::Stream;

    #[test]
    fn the_transposition_finds_every_amphiphile() {
        let mut rng = Stream::new(1);
        for count in 1..=BATCH {
            let batch: Vec<Site> = (0..count).map(|_| Site(rng.next_u64() >> 12)).collect();
            for (i, &mask) in amphiphiles_by_channel(&batch)[..MAX_CHANNELS]
                .iter()
                .enumerate()
            {
                let holds = |&place: &usize| batch[place].get(i) == Some(Species::Surfactant);
                assert!(bits(mask).eq((0..count).filter(holds)));
            }
        }
    }
}
