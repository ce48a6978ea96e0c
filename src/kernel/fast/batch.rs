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
use super::gathered::{Gathered, Stretch};
use super::orbits::FamilyTables;
use super::packing::pack;
use super::round::Round;
use super::single_precision_sampler::SinglePrecisionSampler;
use super::words::Generators;
use super::{BATCH, Isa, Lanes, bits};
use crate::kernel::step::StepStreams;
use crate::lattice::{Row, amphiphiles};

/// Mixed sites from one or more rows, in the order of those. Either all have amphiphiles, or none.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct Batch<A> {
    effective: EffectiveFields<A>,
    gathered: Gathered,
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
    /// Takes the sites at some places of a stretch, with their fields, and collides whenever it is
    /// full. `on_colour` is as in [`EffectiveFields`].
    pub fn add(
        &mut self,
        stretch: &Stretch,
        (on_colour, dipoles): (&[Lanes<f64>; 3], &A::Source<'_>),
        mut places: u64,
        context: &mut Context,
    ) {
        let isa = context.collider.isa;
        while places != 0 {
            places ^= isa.run(
                #[inline(always)]
                || {
                    let (first, own) = (self.gathered.count, &mut self.effective);
                    let taken = self.gathered.take(isa, stretch, places);
                    pack(isa, on_colour, taken, &mut own.on_colour, first);
                    own.on_dipoles.gather(isa, dipoles, taken, first);
                    taken
                },
            );
            if self.gathered.is_full() {
                self.collide(context);
            }
        }
    }

    /// Collides the sites, and puts them back into their rows. That empties the batch.
    pub fn collide(&mut self, context: &mut Context) {
        let (collider, streams) = (context.collider, context.streams);
        let (work, rows) = (&mut *context.workspace, &mut *context.rows);
        let (isa, lattice, count) = (collider.isa, collider.lattice, self.gathered.count);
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
                    .start(isa, streams.populations, &self.gathered.indices)
            },
        );
        for tables in &collider.families {
            self.collide_sets(isa, tables, work);
        }
        if A::HAS_AMPHIPHILES {
            self.draw_directors(collider, streams, work, rows);
        }
        self.gathered.put_back(isa, rows);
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
        let places = u64::MAX >> (BATCH - self.gathered.count);
        isa.run(
            #[inline(always)]
            || {
                tables.arrange(&mut self.gathered.sites);
                round.draw_orders(isa, generators, tables.sets);
            },
        );
        for number in 0..tables.sets {
            isa.run(
                #[inline(always)]
                || {
                    generators.next_words(isa, &mut round.draws);
                    round.begin(number, &self.gathered.sites);
                },
            );
            let doubtful = sampler.sample(isa, tables, estimates, round, places, chosen_orbits);
            for place in bits(doubtful) {
                let site_fields = self.effective.at(tables.lattice, place);
                let set = round.sets[place].into();
                let exact = isa.run(
                    #[inline(always)]
                    || ExactSampler::new(tables, &site_fields, self.gathered.sites[place], set),
                );
                chosen_orbits[place] = exact.sample(round.draws[place]);
            }
            isa.run(
                #[inline(always)]
                || round.end(tables, chosen_orbits, &mut self.gathered.sites),
            );
        }
        isa.run(
            #[inline(always)]
            || tables.restore(&mut self.gathered.sites),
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
        let (isa, mut keys) = (collider.isa, [0; BATCH]);
        let sites = &self.gathered.sites[..self.gathered.count];
        isa.run(
            #[inline(always)]
            || {
                work.generators
                    .start(isa, streams.directors, &self.gathered.indices);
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
                let mut first = 0;
                for (origin, sites) in self.gathered.by_origin() {
                    let own = first..first + amphiphiles(sites);
                    first = own.end;
                    (rows[origin.row].directors).extend(work.amphiphiles.directors(own));
                }
            },
        );
    }
}
