//! The collision of a row, a batch at a time.
//!
//! A batch's sites fall into two kinds. *Plain* sites hold one colour and no amphiphile, and need
//! no fields. At *mixed* sites each set's outcome is drawn [in single
//! precision](super::single_precision_sampler), and in the rare case of doubt
//! [exactly](super::exact_sampler).

use std::collections::BTreeMap;

use bytemuck::Zeroable;

use super::auxiliary::AuxiliaryVectors;
use super::codes::{ChannelCodes, Code};
use super::directors::Amphiphiles;
use super::estimates::Estimates;
use super::exact_sampler::ExactSampler;
use super::fields::EffectiveFields;
use super::orbits::{FamilyTables, set_state, with_set_state};
use super::pcg_lanes::PcgLanes;
use super::round::Round;
use super::single_precision_sampler::SinglePrecisionSampler;
use super::stencil::SiteRange;
use super::{BATCH, Lanes, SCRATCH, bits};
use crate::kernel::isa::Isa;
use crate::kernel::step::StepStreams;
use crate::lattice::{Director, Lattice, Row, Site, Species};
use crate::model::collision::{Family, families};
use crate::model::{Fields, Model};

/// A thread's working arrays for one batch.
pub struct Scratch {
    effective: EffectiveFields,
    auxiliary: AuxiliaryVectors,
    estimates: Estimates,
    generators: PcgLanes,
    round: Round,
    /// The drawn orbit at each mixed site.
    chosen_orbits: Lanes<u32>,
    sampler: SinglePrecisionSampler,
    amphiphiles: Amphiphiles,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            effective: Zeroable::zeroed(),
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

/// A batch's sites by kind, as masks of their places.
#[derive(Clone, Copy)]
struct Kinds {
    plain: u64,
    mixed: u64,
    /// The mixed sites that have amphiphiles.
    dipolar: u64,
}

impl Kinds {
    #[inline(always)]
    fn of(sites: &[Site]) -> Self {
        let (mut dipolar, mut plain) = (0, 0);
        for (place, site) in (0..BATCH).zip(sites) {
            let (low, high) = (
                site.0 & 0x5555_5555_5555_5555,
                site.0 & 0xaaaa_aaaa_aaaa_aaaa,
            );
            dipolar |= u64::from(site.mask(Species::Surfactant) != 0) << place;
            plain |= u64::from((low == 0) | (high == 0)) << place;
        }
        Self {
            plain,
            mixed: !plain & u64::MAX >> (BATCH - sites.len()),
            dipolar,
        }
    }
}

/// The fast collision for one lattice and model.
pub struct Collider {
    isa: Isa,
    lattice: Lattice,
    model: Model,
    families: Vec<&'static FamilyTables>,
    /// The code of an amphiphile in each channel of a batch's first site.
    codes: ChannelCodes,
}

impl Collider {
    pub fn new(lattice: Lattice, model: &Model) -> Self {
        Self::with_isa(Isa::default(), lattice, model)
    }

    pub fn with_isa(isa: Isa, lattice: Lattice, model: &Model) -> Self {
        let families = families(lattice, model.collision).iter();
        Self {
            isa,
            lattice,
            model: *model,
            families: families
                .map(|family| FamilyTables::of(lattice, family))
                .collect(),
            codes: std::array::from_fn(|channel| Code::new(lattice, channel)),
        }
    }

    /// Collides a row under given fields.
    pub fn collide_row(
        &self,
        row: &mut Row,
        fields: impl Fn(usize) -> Fields,
        streams: StepStreams,
        first_site: u64,
    ) {
        self.collide_batches(row, streams, first_site, |span, _, effective| {
            for (place, x) in (span.start..).take(span.count).enumerate() {
                effective.set(place, self.lattice, &self.model, &fields(x));
            }
        });
    }

    /// Collides a row. `find_effective_fields` is given a batch's sites, and whether it has
    /// amphiphiles.
    pub(super) fn collide_batches(
        &self,
        row: &mut Row,
        streams: StepStreams,
        first_site: u64,
        find_effective_fields: impl Fn(SiteRange, bool, &mut EffectiveFields),
    ) {
        self.make_room(row);
        SCRATCH.with_borrow_mut(|scratch| {
            for (start, sites) in (0..).step_by(BATCH).zip(row.sites.chunks_mut(BATCH)) {
                let first_site = first_site + start as u64;
                let kinds = self.prepare(scratch, sites, |dipoles, effective| {
                    find_effective_fields(
                        SiteRange {
                            start,
                            count: sites.len(),
                        },
                        dipoles,
                        effective,
                    )
                });
                self.isa.run(
                    #[inline(always)]
                    || {
                        scratch
                            .generators
                            .start(streams.populations, first_site, sites.len())
                    },
                );
                self.collide_populations(scratch, sites, kinds);
                if kinds.dipolar != 0 {
                    self.isa.run(
                        #[inline(always)]
                        || {
                            scratch
                                .generators
                                .start(streams.directors, first_site, sites.len())
                        },
                    );
                    self.draw_directors(scratch, sites, &mut row.directors);
                }
            }
        });
    }

    /// Every outcome of one set's collision that can be drawn, with its probability.
    pub fn outcomes(
        &self,
        family: &Family,
        set: usize,
        site: Site,
        fields: &Fields,
    ) -> Vec<(Site, f64)> {
        self.outcomes_under(family, set, site, |_, effective| {
            effective.set(0, self.lattice, &self.model, fields)
        })
    }

    /// [`outcomes`](Self::outcomes), with the effective fields at the site put into the first lane.
    pub(super) fn outcomes_under(
        &self,
        family: &Family,
        set: usize,
        site: Site,
        find_effective_fields: impl FnOnce(bool, &mut EffectiveFields),
    ) -> Vec<(Site, f64)> {
        let tables = FamilyTables::of(self.lattice, family);
        let mut sites = [site];
        let probabilities: Vec<(u32, f64)> = SCRATCH.with_borrow_mut(|scratch| {
            let kinds = self.prepare(scratch, &sites, find_effective_fields);
            tables.arrange(&mut sites);
            if kinds.plain != 0 {
                let outcomes = tables.plain.outcomes(set_state(sites[0], set));
                let probability = 1.0 / outcomes.len() as f64;
                return outcomes.map(|state| (state, probability)).collect();
            }
            let falls = tables.all_swaps();
            let states_of = |(orbit, probability): (u32, f64)| {
                let probability = probability / falls.len() as f64;
                falls
                    .iter()
                    .map(move |&swaps| (tables.member(orbit, swaps), probability))
            };
            let exact = ExactSampler::new(tables, &scratch.effective.at(0), sites[0], set);
            exact.probabilities().flat_map(states_of).collect()
        });
        let mut merged = BTreeMap::new();
        for batch in probabilities.chunks(BATCH) {
            let mut outcomes: Vec<Site> = batch
                .iter()
                .map(|&(state, _)| with_set_state(sites[0], set, state))
                .collect();
            tables.restore(&mut outcomes);
            for (outcome, (_, probability)) in outcomes.into_iter().zip(batch) {
                *merged.entry(outcome).or_default() += probability;
            }
        }
        merged.into_iter().collect()
    }

    /// Empties a row's directors, and leaves it room for the new ones but little more.
    fn make_room(&self, row: &mut Row) {
        let count = |site: &Site| site.count(Species::Surfactant) as usize;
        let needed: usize = self.isa.run(
            #[inline(always)]
            || row.sites.iter().map(count).sum(),
        );
        row.directors.clear();
        if row.directors.capacity() != Row::room_for(needed) {
            row.directors = Vec::with_capacity(Row::room_for(needed));
        }
    }

    /// Sorts a batch's sites and estimates the shares of the mixed ones.
    fn prepare(
        &self,
        scratch: &mut Scratch,
        sites: &[Site],
        find_effective_fields: impl FnOnce(bool, &mut EffectiveFields),
    ) -> Kinds {
        let kinds = self.isa.run(
            #[inline(always)]
            || Kinds::of(sites),
        );
        if kinds.mixed != 0 {
            let (isa, count, dipoles) = (self.isa, sites.len(), kinds.dipolar != 0);
            let Scratch {
                effective,
                auxiliary,
                estimates,
                ..
            } = scratch;
            find_effective_fields(dipoles, effective);
            if dipoles {
                auxiliary.compute(isa, self.lattice, effective, count);
            }
            estimates.compute(
                isa,
                self.lattice,
                effective,
                dipoles.then_some(auxiliary),
                count,
            );
        }
        kinds
    }

    /// Collides every set of every site of a batch.
    fn collide_populations(&self, scratch: &mut Scratch, sites: &mut [Site], kinds: Kinds) {
        for tables in &self.families {
            self.isa.run(
                #[inline(always)]
                || {
                    tables.arrange(sites);
                    scratch
                        .round
                        .draw_orders(&mut scratch.generators, tables.sets, kinds.plain);
                },
            );
            for number in 0..tables.sets {
                self.isa.run(
                    #[inline(always)]
                    || {
                        scratch.round.begin(number, sites);
                        tables.plain.collide(&mut scratch.round, kinds.plain);
                    },
                );
                if kinds.mixed != 0 {
                    self.find_winners(scratch, tables, sites, kinds.mixed);
                }
                self.isa.run(
                    #[inline(always)]
                    || {
                        scratch
                            .round
                            .end(tables, &scratch.chosen_orbits, kinds.mixed, sites)
                    },
                );
            }
            self.isa.run(
                #[inline(always)]
                || tables.restore(sites),
            );
        }
    }

    /// Draws the round's drawn orbit at each place in the mask `mixed`.
    fn find_winners(
        &self,
        scratch: &mut Scratch,
        tables: &FamilyTables,
        sites: &[Site],
        mixed: u64,
    ) {
        let Scratch {
            round,
            chosen_orbits,
            ..
        } = scratch;
        self.isa.run(
            #[inline(always)]
            || scratch.generators.next_words(mixed, &mut round.draws),
        );
        let doubtful = scratch.sampler.sample(
            self.isa,
            tables,
            &scratch.estimates,
            round,
            mixed,
            chosen_orbits,
        );
        for place in bits(doubtful) {
            let (site_fields, set) = (scratch.effective.at(place), round.sets[place].into());
            let exact = self.isa.run(
                #[inline(always)]
                || ExactSampler::new(tables, &site_fields, sites[place], set),
            );
            chosen_orbits[place] = exact.sample(round.draws[place]);
        }
    }

    /// Appends the directors of a collided batch, whose generators have been started for them.
    fn draw_directors(&self, scratch: &mut Scratch, sites: &[Site], directors: &mut Vec<Director>) {
        let Scratch {
            auxiliary,
            amphiphiles,
            generators,
            ..
        } = scratch;
        let mut keys = [0; BATCH];
        self.isa.run(
            #[inline(always)]
            || generators.next_words(u64::MAX, &mut keys),
        );
        amphiphiles.list(self.isa, &self.codes, auxiliary, sites, &keys);
        amphiphiles.orient(
            self.isa,
            self.lattice,
            self.model.director_sampling,
            directors,
        );
    }
}
