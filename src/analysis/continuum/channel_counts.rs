//! Exact counts of each channel's particles, over sets of sites and windows of time.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::{Means, Window};
use crate::lattice::{Block, Lattice, Layers, Shape, Site, Species};
use crate::parallel::World;

/// The sets of sites over which a run is averaged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bins {
    /// Parallel planes.
    Planes(Layers),
    /// Shell r reaches from r − 1/2 to r + 1/2 from the site that is nearest to the centre of mass
    /// of a species at each step. The last one also has the corners of the box.
    Shells {
        /// The species whose centre of mass is followed.
        around: Species,
        /// The number of shells.
        count: usize,
    },
}

impl Bins {
    /// As many shells as fit into a box.
    pub fn shells(shape: &Shape, around: Species) -> Self {
        let count = (shape.least_width() / 2.0 + 0.5) as usize + 1;
        Self::Shells { around, count }
    }

    /// Whether these bins were made for a box of this shape.
    pub(crate) fn fit(&self, shape: &Shape) -> bool {
        let modes = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
        match *self {
            Self::Planes(own) => modes
                .into_iter()
                .any(|mode| Layers::new(shape, mode) == Some(own)),
            Self::Shells { around, .. } => *self == Self::shells(shape, around),
        }
    }

    /// The planes, unless these are shells.
    pub(crate) fn layers(&self) -> Option<Layers> {
        match *self {
            Self::Planes(layers) => Some(layers),
            Self::Shells { .. } => None,
        }
    }

    /// The number of bins.
    pub fn count(&self) -> usize {
        match self {
            Self::Planes(layers) => layers.count(),
            Self::Shells { count, .. } => *count,
        }
    }
}

/// The counts of one window of time. Calls that take a [`World`] are collective.
pub struct ChannelCounts {
    lattice: Lattice,
    bins: Bins,
    /// The steps; then for each bin its fluid sites, and each channel's oil, water and surfactant.
    sums: Vec<i64>,
    /// What this rank has counted but not yet added to `sums`: a set of bins for each thread.
    pending: Vec<Vec<Counter>>,
}

impl ChannelCounts {
    pub fn new(lattice: Lattice, bins: Bins) -> Self {
        Self {
            lattice,
            bins,
            sums: vec![0; 1 + bins.count() * (1 + 3 * lattice.channels())],
            pending: vec![vec![Counter::default(); bins.count()]; rayon::current_num_threads()],
        }
    }

    /// Adds one step.
    pub fn count(&mut self, world: &World, block: &Block) {
        self.sums[0] += 1;
        match self.bins {
            Bins::Planes(layers) => self.add(block, |y, z| layers.along_row(y, z)),
            Bins::Shells { around, count } => {
                let (lattice, [dx, dy, dz]) = (self.lattice, &offsets(world, block, around));
                self.add(block, |y, z| {
                    let distance = move |&dx| lattice.embed([dx, dy[y], dz[z]]).norm();
                    (dx.iter().map(distance)).map(move |r| ((r + 0.5) as usize).min(count - 1))
                });
            }
        }
    }

    /// `bins` gives the bin of each site of the row at (y, z).
    fn add<I>(&mut self, block: &Block, bins: impl Fn(usize, usize) -> I + Sync)
    where
        I: Iterator<Item = usize>,
    {
        let share = block.rows.len().div_ceil(self.pending.len());
        let parts = self
            .pending
            .par_iter_mut()
            .zip(block.rows.par_chunks(share));
        parts.enumerate().for_each(|(part, (counters, rows))| {
            for (number, row) in (part * share..).zip(rows) {
                let ((y, z), media) = (block.region.coordinates(number), block.media_of(number));
                for (x, (&site, bin)) in row.sites.iter().zip(bins(y, z)).enumerate() {
                    if !media.get(x).is_some_and(|medium| medium.is_solid()) {
                        counters[bin].add(site);
                    }
                }
            }
        });
    }

    /// The counts of all ranks.
    pub fn sums(&mut self, world: &World) -> &[i64] {
        let mut own = vec![0; self.sums.len() - 1];
        for counters in &mut self.pending {
            let bins = own.chunks_mut(1 + 3 * self.lattice.channels());
            bins.zip(counters).for_each(|(sums, c)| c.drain_into(sums));
        }
        let sums = self.sums[1..].iter_mut().zip(world.sum(&own));
        sums.for_each(|(sum, term)| *sum += term);
        &self.sums
    }

    /// Goes on from earlier [`sums`](Self::sums), and tells whether they are of these bins.
    pub fn restore(&mut self, sums: &[i64]) -> bool {
        let fits = sums.len() == self.sums.len();
        if fits {
            self.sums.copy_from_slice(sums);
        }
        fits
    }

    /// The means of the window that ends at `step`, unless it is empty.
    pub fn window(&mut self, world: &World, step: u64) -> Option<Window> {
        let lattice = self.lattice;
        let (&steps, bins) = self.sums(world).split_first()?;
        let bins = bins.chunks(1 + 3 * lattice.channels());
        (steps > 0).then(|| Window {
            step,
            steps: steps as u64,
            bins: bins.map(|sums| means(lattice, steps, sums)).collect(),
        })
    }

    /// Starts a new window, after [`window`](Self::window) has read the old one.
    pub fn clear(&mut self) {
        self.sums.fill(0);
    }
}

/// The means of one bin's sums.
fn means(lattice: Lattice, steps: i64, sums: &[i64]) -> Means {
    let mut means = Means::default();
    let (sites, (channels, _)) = (sums[0] as f64, sums[1..].as_chunks::<3>());
    for (counts, &c) in channels.iter().zip(lattice.velocities()) {
        for (species, &count) in counts.iter().enumerate() {
            means.densities[species] += count as f64;
            means.fluxes[species] = means.fluxes[species] + count as f64 * c;
            means.pressure = means.pressure + count as f64 * c.outer(c);
        }
    }
    let per_site = 1.0 / sites.max(1.0);
    Means {
        sites: sites / steps as f64,
        densities: means.densities.map(|sum| sum / sites.max(1.0)),
        fluxes: means.fluxes.map(|sum| per_site * sum),
        pressure: per_site / lattice.cell_volume() * means.pressure,
    }
}

/// For each axis, the periodic offset of each coordinate from the centre of mass of a species.
fn offsets(world: &World, block: &Block, species: Species) -> [Vec<f64>; 3] {
    let [nx, ny, nz] = block.shape.size();
    let none = || vec![0; nx + ny + nz];
    let rows = block.rows.par_iter().enumerate();
    let own = rows.fold(none, |mut counts, (number, row)| {
        let ((y, z), mut total) = (block.region.coordinates(number), 0);
        for (count, site) in counts.iter_mut().zip(&row.sites) {
            let here = i64::from(site.count(species));
            (*count, total) = (*count + here, total + here);
        }
        counts[nx + y] += total;
        counts[nx + ny + z] += total;
        counts
    });
    let own = own.reduce(none, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect());
    let counts = world.sum(&own);

    [&counts[..nx], &counts[nx..][..ny], &counts[nx + ny..]].map(|counts| {
        // On a circle the mean is a phase, to which a uniform background adds nothing.
        let (side, mut sine, mut cosine) = (counts.len() as f64, 0.0, 0.0);
        for (at, &count) in counts.iter().enumerate() {
            let (sin, cos) = libm::sincos(TAU * at as f64 / side);
            (sine, cosine) = (sine + sin * count as f64, cosine + cos * count as f64);
        }
        let centre = (side * libm::atan2(sine, cosine) / TAU).round();
        let offsets = (0..counts.len()).map(|at| at as f64 - centre);
        offsets.map(|d| d - side * (d / side).round()).collect()
    })
}

/// One bin's counts. A site is added to a byte for each channel and species, eight bytes to a
/// word, and the bytes are carried into full integers before they can overflow.
#[derive(Clone, Default)]
struct Counter {
    /// Byte n of word `[species][k]` counts channel 4n + k.
    bytes: [[u64; 4]; 3],
    sites: i64,
    carried: [[i64; 3]; 28],
}

impl Counter {
    #[inline]
    fn add(&mut self, site: Site) {
        for (words, species) in self.bytes.iter_mut().zip(Species::ALL) {
            for (k, word) in words.iter_mut().enumerate() {
                *word += site.mask(species) >> (2 * k) & 0x0101_0101_0101_0101;
            }
        }
        self.sites += 1;
        if self.sites % 128 == 0 {
            self.carry();
        }
    }

    fn carry(&mut self) {
        for (species, words) in std::mem::take(&mut self.bytes).iter().enumerate() {
            for (channel, counts) in self.carried.iter_mut().enumerate() {
                counts[species] += i64::from(words[channel % 4].to_le_bytes()[channel / 4]);
            }
        }
    }

    /// Moves the sites, and then the channels' counts, into `sums`.
    fn drain_into(&mut self, sums: &mut [i64]) {
        self.carry();
        let Self { sites, carried, .. } = std::mem::take(self);
        let counts = std::iter::once(&sites).chain(carried.as_flattened());
        sums.iter_mut().zip(counts).for_each(|(sum, n)| *sum += n);
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::initial::draw_block;
    use crate::lattice::Region;
    use crate::model::Mixture;

    #[test]
    fn the_counts_are_those_of_a_plain_loop() {
        for (sides, mode) in [(&[300, 3][..], [0, 1, 0]), (&[6, 6, 50], [1, -1, 0])] {
            let shape = Shape::new(sides).unwrap();
            let (layers, b) = (
                Layers::new(&shape, mode).unwrap(),
                shape.lattice().channels(),
            );
            let mixture = Mixture::new(0.9, 0.04, 0.04).unwrap();
            let block = draw_block(shape, Region::whole(&shape), 1, |_| (mixture, None));
            let mut census = ChannelCounts::new(shape.lattice(), Bins::Planes(layers));
            let mut expected = vec![0; census.sums.len()];
            for _ in 0..2 {
                census.count(&World::single(), &block);
                expected[0] += 1;
                for (number, row) in block.rows.iter().enumerate() {
                    let (y, z) = block.region.coordinates(number);
                    for (x, site) in row.sites.iter().enumerate() {
                        let bin = &mut expected[1 + layers.of([x, y, z]) * (1 + 3 * b)..];
                        bin[0] += 1;
                        for (i, species) in (0..b).filter_map(|i| Some((i, site.get(i)?))) {
                            bin[3 * i + species as usize] += 1;
                        }
                    }
                }
            }
            assert_eq!(census.sums(&World::single()), expected);
        }
    }

    #[test]
    fn shells_find_a_full_droplet_that_lies_across_the_corner_of_the_box() {
        let shape = Shape::new(&[12, 10, 11]).unwrap();
        let block = draw_block(shape, Region::whole(&shape), 1, |at| {
            let near = |d: usize| at[d].min(shape.size()[d] - at[d]).pow(2);
            let oil = f64::from(near(0) + near(1) + near(2) <= 6);
            (Mixture::new(oil, 1.0 - oil, 0.0).unwrap(), None)
        });
        let mut census = ChannelCounts::new(shape.lattice(), Bins::shells(&shape, Species::Oil));
        census.count(&World::single(), &block);
        let bins = census.window(&World::single(), 1).unwrap().bins;
        let found: Vec<_> = bins.iter().map(|b| (b.sites, b.densities[0])).collect();
        assert_eq!(
            found[..4],
            [(1.0, 26.0), (18.0, 26.0), (62.0, 26.0), (98.0, 0.0)]
        );
        assert_abs_diff_eq!(bins[1].pressure.0[2].0[2], 12.0, epsilon = 1e-12);
    }
}
