//! The collision of *mixed* sites, which hold both colours or an amphiphile, a batch at a time.
//!
//! Each set's outcome is drawn [in single precision](super::single_precision_sampler), and in the
//! rare case of doubt [exactly](super::exact_sampler).

use bytemuck::Zeroable;

use super::auxiliary::{AuxiliaryVectors, Dipoles};
use super::collider::Collider;
use super::directors::Amphiphiles;
use super::effective::EffectiveFields;
use super::estimates::Estimates;
use super::exact_sampler::ExactSampler;
use super::orbits::FamilyTables;
use super::packing::pack;
use super::round::Round;
use super::single_precision_sampler::SinglePrecisionSampler;
use super::words::Generators;
use super::{BATCH, Isa, Lanes, bits};
use crate::kernel::step::StepStreams;
use crate::lattice::{Row, Site, amphiphiles};

/// Mixed sites from one or more rows, in the order of those. Either all have amphiphiles, or none.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Batch<A> {
    effective: EffectiveFields<A>,
    sites: Lanes<Site>,
    /// Their global indices.
    indices: Lanes<u64>,
    /// The number of each one's row, and its x.
    homes: Lanes<[u32; 2]>,
    count: usize,
}

/// A batch's worth of consecutive sites of a row, with their fields.
pub struct Stretch<'a> {
    pub sites: &'a [Site],
    /// `±β (αE + μP)`, as in [`EffectiveFields`].
    pub on_colour: &'a [Lanes<f64>; 3],
    /// The global index of the first site.
    pub index: u64,
    /// The number of the row, and the first site's x.
    pub home: [u32; 2],
}

/// What a batch collides with, and the rows that its sites go back to.
pub struct Context<'a> {
    pub collider: &'a Collider,
    pub streams: StepStreams,
    pub workspace: &'a mut Workspace,
    pub rows: &'a mut [Row],
}

/// The working arrays for the collision of a batch.
pub struct Workspace {
    auxiliary: AuxiliaryVectors,
    estimates: Estimates,
    generators: Generators,
    round: Round,
    /// The drawn orbit at each site.
    chosen_orbits: Lanes<u32>,
    sampler: SinglePrecisionSampler,
    amphiphiles: Amphiphiles,
}

impl Default for Workspace {
    fn default() -> Self {
        Self {
            auxiliary: Zeroable::zeroed(),
            estimates: Zeroable::zeroed(),
            generators: Zeroable::zeroed(),
            round: Zeroable::zeroed(),
            chosen_orbits: Zeroable::zeroed(),
            sampler: SinglePrecisionSampler::default(),
            amphiphiles: Zeroable::zeroed(),
        }
    }
}

impl<A: Dipoles> Batch<A> {
    /// Takes the sites at some places of a stretch until it is full, and returns the places left.
    #[inline(always)]
    fn gather(&mut self, isa: Isa, stretch: &Stretch, dipoles: &A::Source<'_>, places: u64) -> u64 {
        let (mut left, mut n) = (places, self.count);
        while left != 0 && n < BATCH {
            let place = left.trailing_zeros() as usize;
            (self.sites[n], self.indices[n]) = (stretch.sites[place], stretch.index + place as u64);
            self.homes[n] = [stretch.home[0], stretch.home[1] + place as u32];
            (left, n) = (left & (left - 1), n + 1);
        }
        let EffectiveFields {
            on_colour,
            on_dipoles,
        } = &mut self.effective;
        pack(isa, stretch.on_colour, places ^ left, on_colour, self.count);
        on_dipoles.gather(isa, dipoles, places ^ left, self.count);
        self.count = n;
        left
    }

    /// Takes all sites at some places of a stretch, and collides whenever it is full.
    pub fn add(
        &mut self,
        stretch: &Stretch,
        dipoles: &A::Source<'_>,
        mut places: u64,
        context: &mut Context,
    ) {
        while places != 0 {
            places = context.collider.isa.run(
                #[inline(always)]
                || self.gather(context.collider.isa, stretch, dipoles, places),
            );
            if places != 0 {
                self.collide(context);
            }
        }
    }

    /// Collides the sites, and puts them back into their rows. That empties the batch.
    pub fn collide(&mut self, context: &mut Context) {
        let (collider, streams) = (context.collider, context.streams);
        let (work, rows) = (&mut *context.workspace, &mut *context.rows);
        let (isa, lattice, count) = (collider.isa, collider.lattice, self.count);
        if count == 0 {
            return;
        }
        if A::HAS_AMPHIPHILES {
            (work.auxiliary).compute(isa, lattice, &self.effective.on_dipoles, count);
        }
        let vectors = A::HAS_AMPHIPHILES.then_some(&work.auxiliary);
        (work.estimates).compute(isa, lattice, &self.effective.on_colour, vectors, count);
        isa.run(
            #[inline(always)]
            || {
                work.generators
                    .start(isa, streams.populations, self.places(), |place| {
                        self.indices[place]
                    })
            },
        );
        for tables in &collider.families {
            self.collide_sets(isa, tables, work);
        }
        for (&site, &[row, x]) in self.sites[..count].iter().zip(&self.homes) {
            rows[row as usize].sites[x as usize] = site;
        }
        if A::HAS_AMPHIPHILES {
            self.draw_directors(collider, streams, work, rows);
        }
        self.count = 0;
    }

    /// The places of its sites, of which it must have some.
    #[inline(always)]
    fn places(&self) -> u64 {
        u64::MAX >> (BATCH - self.count)
    }

    /// Collides one family's sets.
    fn collide_sets(&mut self, isa: Isa, tables: &FamilyTables, work: &mut Workspace) {
        let Workspace {
            estimates,
            generators,
            round,
            chosen_orbits,
            sampler,
            ..
        } = work;
        let places = self.places();
        isa.run(
            #[inline(always)]
            || {
                tables.arrange(&mut self.sites);
                round.draw_orders(isa, generators, tables.sets);
            },
        );
        for number in 0..tables.sets {
            isa.run(
                #[inline(always)]
                || {
                    generators.next_words(isa, &mut round.draws);
                    round.begin(number, &self.sites);
                },
            );
            let doubtful = sampler.sample(isa, tables, estimates, round, places, chosen_orbits);
            for place in bits(doubtful) {
                let site_fields = self.effective.at(tables.lattice, place);
                let set = round.sets[place].into();
                let exact = isa.run(
                    #[inline(always)]
                    || ExactSampler::new(tables, &site_fields, self.sites[place], set),
                );
                chosen_orbits[place] = exact.sample(round.draws[place]);
            }
            isa.run(
                #[inline(always)]
                || round.end(tables, chosen_orbits, &mut self.sites),
            );
        }
        isa.run(
            #[inline(always)]
            || tables.restore(&mut self.sites),
        );
    }

    /// Appends the directors of the collided sites to those of their rows.
    fn draw_directors(
        &self,
        collider: &Collider,
        streams: StepStreams,
        work: &mut Workspace,
        rows: &mut [Row],
    ) {
        let (isa, sites, mut keys) = (collider.isa, &self.sites[..self.count], [0; BATCH]);
        isa.run(
            #[inline(always)]
            || {
                let index = |place: usize| self.indices[place];
                work.generators
                    .start(isa, streams.directors, self.places(), index);
                work.generators.next_words(isa, &mut keys);
            },
        );
        work.amphiphiles
            .list(isa, &collider.codes, &work.auxiliary, sites, &keys);
        work.amphiphiles
            .orient(isa, collider.lattice, collider.model.director_sampling);
        isa.run(
            #[inline(always)]
            || {
                let (mut place, mut first) = (0, 0);
                for homes in self.homes[..self.count].chunk_by(|a, b| a[0] == b[0]) {
                    let own = first..first + amphiphiles(&sites[place..][..homes.len()]);
                    (place, first) = (place + homes.len(), own.end);
                    rows[homes[0][0] as usize]
                        .directors
                        .extend(work.amphiphiles.directors(own));
                }
            },
        );
    }
}
