//! Sites from any rows, side by side in the lanes of a batch.

use bytemuck::Zeroable;

use super::packing::{pack_sites, unpack_sites};
use super::{BATCH, Isa};
use crate::lattice::{Row, Site};

/// Up to [`BATCH`] consecutive sites of a row.
pub struct Stretch<'a> {
    pub sites: &'a [Site],
    /// The global index of the first site.
    pub index: u64,
    /// The number of the row.
    pub row: usize,
    /// The first site's x.
    pub start: usize,
}

/// The places in a stretch from which some consecutive lanes have their sites.
#[derive(Clone, Copy, Zeroable)]
pub struct Origin {
    pub row: usize,
    start: usize,
    pub places: u64,
}

/// Up to N sites in the order of their rows, and where they belong.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Gathered<const N: usize = BATCH> {
    pub sites: [Site; N],
    /// Their global indices.
    pub indices: [u64; N],
    origins: [Origin; N],
    /// The number of origins.
    stretches: usize,
    /// The number of sites.
    pub count: usize,
}

impl<const N: usize> Gathered<N> {
    /// Takes the sites at as many of some places of a stretch as it has room for, and returns those
    /// places. It must not be full.
    #[inline(always)]
    pub fn take(&mut self, isa: Isa, stretch: &Stretch, places: u64) -> u64 {
        let (first, &Stretch { row, start, .. }) = (self.count, stretch);
        let places = lowest(places, N - first);
        self.count += places.count_ones() as usize;
        let lanes = first..self.count;
        let (sites, indices) = (&mut self.sites[lanes.clone()], &mut self.indices[lanes]);
        pack_sites(
            isa,
            (stretch.sites, stretch.index),
            places,
            (sites, indices),
        );
        self.origins[self.stretches] = Origin { row, start, places };
        self.stretches += 1;
        places
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == N
    }

    /// Each origin, with the sites that belong there.
    #[inline(always)]
    pub fn by_origin(&self) -> impl Iterator<Item = (Origin, &[Site])> {
        let mut left = &self.sites[..];
        self.origins[..self.stretches].iter().map(
            #[inline(always)]
            move |&origin| {
                let own;
                (own, left) = left.split_at(origin.places.count_ones() as usize);
                (origin, own)
            },
        )
    }

    /// Writes each site into its row, and leaves none.
    pub fn put_back(&mut self, isa: Isa, rows: &mut [Row]) {
        isa.run(
            #[inline(always)]
            || {
                for (Origin { row, start, places }, sites) in self.by_origin() {
                    unpack_sites(isa, sites, places, &mut rows[row].sites[start..]);
                }
            },
        );
        (self.stretches, self.count) = (0, 0);
    }
}

/// The lowest `most` of some places, found by halving.
#[inline(always)]
fn lowest(places: u64, most: usize) -> u64 {
    let fits = |places: u64| places.count_ones() as usize <= most;
    if fits(places) {
        return places;
    }
    let below = |end: u32| places & ((1 << end) - 1);
    let widen = |end, step| {
        if fits(below(end + step)) {
            end + step
        } else {
            end
        }
    };
    below([32, 16, 8, 4, 2, 1].into_iter().fold(0, widen))
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::super::bits;
    use super::*;
    use crate::random::Stream;

    #[test]
    fn sites_fill_the_lanes_in_order_and_return_to_their_places() {
        let mut rng = Stream::new(1);
        for isa in Isa::available() {
            for (width, held) in (1..=BATCH).flat_map(|width| [0, 9, 63].map(|n| (width, n))) {
                let sites = Vec::from_iter((0..width).map(|_| Site(rng.next_u64())));
                let mut rows = [Row::empty(BATCH), Row::empty(5 + width)];
                let mut gathered = Gathered::<BATCH>::zeroed();
                let stretch = |sites, row, start| Stretch {
                    sites,
                    index: 700,
                    row,
                    start,
                };
                gathered.take(isa, &stretch(&[Site(1); BATCH], 0, 0), (1 << held) - 1);

                let places = (rng.next_u64() | rng.next_u64()) >> (BATCH - width);
                let taken = gathered.take(isa, &stretch(&sites, 1, 5), places);
                assert!(bits(taken).eq(bits(places).take(BATCH - held)));
                let mut expected = Row::empty(5 + width);
                for (lane, place) in (held..).zip(bits(taken)) {
                    assert_eq!(gathered.sites[lane], sites[place]);
                    assert_eq!(gathered.indices[lane], 700 + place as u64);
                    expected.sites[5 + place] = sites[place];
                }
                gathered.put_back(isa, &mut rows);
                assert_eq!(rows[1], expected);
            }
        }
    }
}
