//! The collision of a row, a batch at a time.
//!
//! A batch's sites fall into two kinds. *Plain* sites hold one colour and no amphiphile, and need
//! no fields. *Mixed* sites are moved side by side into slots, so that vector code has no gaps.

use std::collections::BTreeMap;

use rand::Rng;

use super::compress::CHANNEL_BITS;
use super::contest::Contest;
use super::directors::Amphiphiles;
use super::fields::Pulls;
use super::isa::{Isa, prefetch};
use super::orbits::{FamilyTables, distinct_hops, with_set_state};
use super::plain::choose;
use super::stencil::Span;
use super::weights::{Weights, whole_vectors};
use super::{BATCH, Lanes, SCRATCH, bits};
use crate::kernel::simulation::StepStreams;
use crate::lattice::{Director, Hop, Lattice, Row, Site, Species};
use crate::model::collision::{Family, ORDERS, families};
use crate::model::{Fields, Model};
use crate::random::{Stream, Streams};

/// A thread's working arrays for one batch.
#[derive(Default)]
pub struct Scratch {
    pulls: Pulls,
    weights: Weights,
    contest: Contest,
    amphiphiles: Amphiphiles,
    dice: Dice,
}

/// A batch's sites by kind, as masks of their places.
#[derive(Clone, Copy)]
struct Kinds {
    /// With amphiphiles.
    dipolar: u64,
    /// With oil and water, but no amphiphile.
    binary: u64,
    plain: u64,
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
        let binary = !(dipolar | plain) & u64::MAX >> (BATCH - sites.len());
        Self {
            dipolar,
            binary,
            plain,
        }
    }

    fn mixed(self) -> u64 {
        self.dipolar | self.binary
    }

    /// Visits each slot with the place of its site.
    #[inline(always)]
    fn for_each_slot(self, mut visit: impl FnMut(usize, usize)) {
        let mut slot = 0;
        for mask in [self.dipolar, self.binary] {
            for place in bits(mask) {
                visit(slot % BATCH, place);
                slot += 1;
            }
        }
    }
}

/// The random streams of a batch's sites.
struct Dice(Lanes<Stream>);

impl Default for Dice {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Stream::new(0)))
    }
}

impl Dice {
    /// Starts the streams of all places at once, in vector code.
    fn start(&mut self, isa: Isa, streams: Streams, first_site: u64) {
        isa.run(
            #[inline(always)]
            || {
                for (place, stream) in self.0.iter_mut().enumerate() {
                    *stream = streams.at(first_site + place as u64);
                }
            },
        );
    }
}

/// The fast collision for one lattice and model.
pub struct Collider {
    isa: Isa,
    lattice: Lattice,
    model: Model,
    families: Vec<&'static FamilyTables>,
    distinct_hops: Vec<Hop>,
    /// For each channel, the number of its velocity among those.
    velocities: [u32; 1 << CHANNEL_BITS],
}

impl Collider {
    pub fn new(lattice: Lattice, model: &Model) -> Self {
        Self::with_isa(Isa::default(), lattice, model)
    }

    pub fn with_isa(isa: Isa, lattice: Lattice, model: &Model) -> Self {
        let (distinct_hops, numbers) = distinct_hops(lattice);
        let families = families(lattice, model.collision).iter();
        Self {
            isa,
            lattice,
            model: *model,
            families: families
                .map(|family| FamilyTables::of(lattice, family))
                .collect(),
            distinct_hops,
            velocities: std::array::from_fn(|i| numbers.get(i).map_or(0, |&number| number.into())),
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
        self.collide_batches(row, streams, first_site, |span, _, pulls| {
            for (place, x) in (span.start..).take(span.count).enumerate() {
                pulls.set(place, self.lattice, &self.model, &fields(x));
            }
        });
    }

    /// Collides a row. `find_pulls` is given a batch's sites, and whether it has amphiphiles.
    pub(super) fn collide_batches(
        &self,
        row: &mut Row,
        streams: StepStreams,
        first_site: u64,
        find_pulls: impl Fn(Span, bool, &mut Pulls),
    ) {
        self.make_room(row);
        SCRATCH.with_borrow_mut(|scratch| {
            for (start, sites) in (0..).step_by(BATCH).zip(row.sites.chunks_mut(BATCH)) {
                let first_site = first_site + start as u64;
                let kinds = self.prepare(scratch, sites, |dipoles, pulls| {
                    find_pulls(
                        Span {
                            start,
                            count: sites.len(),
                        },
                        dipoles,
                        pulls,
                    )
                });
                scratch
                    .dice
                    .start(self.isa, streams.populations, first_site);
                self.collide_populations(scratch, sites, kinds);
                if kinds.dipolar != 0 {
                    scratch.dice.start(self.isa, streams.directors, first_site);
                    self.draw_directors(scratch, sites, kinds, &mut row.directors);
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
        self.outcomes_under(family, set, site, |_, pulls| {
            pulls.set(0, self.lattice, &self.model, fields)
        })
    }

    /// [`outcomes`](Self::outcomes), with the pulls on the site put into the first lane.
    pub(super) fn outcomes_under(
        &self,
        family: &Family,
        set: usize,
        site: Site,
        find_pulls: impl FnOnce(bool, &mut Pulls),
    ) -> Vec<(Site, f64)> {
        let tables = FamilyTables::of(self.lattice, family);
        let mut sites = [site];
        let odds: Vec<(Site, f64)> = SCRATCH.with_borrow_mut(|scratch| {
            let kinds = self.prepare(scratch, &sites, find_pulls);
            tables.arrange(&mut sites);
            if kinds.plain != 0 {
                let outcomes = tables.plain.outcomes(sites[0], set);
                return outcomes
                    .iter()
                    .map(|&outcome| (outcome, 1.0 / outcomes.len() as f64))
                    .collect();
            }
            scratch.weights.lay_out(&tables.layout, &self.distinct_hops);
            scratch.contest.hold(
                self.isa,
                tables,
                &scratch.weights,
                &sites,
                &[set as u8; BATCH],
            );
            let odds = scratch.contest.odds(tables, 0).into_iter();
            odds.map(|(state, probability)| (with_set_state(sites[0], set, state), probability))
                .collect()
        });
        let mut merged = BTreeMap::new();
        for batch in odds.chunks(BATCH) {
            let mut outcomes: Vec<Site> = batch.iter().map(|&(outcome, _)| outcome).collect();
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

    /// Sorts a batch's sites and weighs the mixed ones.
    fn prepare(
        &self,
        scratch: &mut Scratch,
        sites: &[Site],
        find_pulls: impl FnOnce(bool, &mut Pulls),
    ) -> Kinds {
        let kinds = self.isa.run(
            #[inline(always)]
            || Kinds::of(sites),
        );
        if kinds.mixed() != 0 {
            find_pulls(kinds.dipolar != 0, &mut scratch.pulls);
            scratch.weights.compute(
                self.isa,
                &self.distinct_hops,
                &scratch.pulls,
                kinds.dipolar,
                kinds.binary,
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
                    for place in bits(kinds.plain) {
                        let draw = scratch.dice.0[place].next_u64();
                        sites[place] = match tables.sets {
                            1 => tables.plain.collide::<1>(sites[place], draw),
                            _ => tables.plain.collide::<3>(sites[place], draw),
                        };
                    }
                },
            );
            match tables.sets {
                _ if kinds.mixed() == 0 => {}
                1 => self.collide_mixed::<1>(scratch, tables, sites, kinds),
                _ => self.collide_mixed::<3>(scratch, tables, sites, kinds),
            }
            self.isa.run(
                #[inline(always)]
                || tables.restore(sites),
            );
        }
    }

    /// Collides one family's sets at the mixed sites: first all sites' first sets, and so on.
    /// Each site draws a word for the order, if there is one to choose, and a word for each set.
    fn collide_mixed<const SETS: usize>(
        &self,
        scratch: &mut Scratch,
        tables: &FamilyTables,
        sites: &mut [Site],
        kinds: Kinds,
    ) {
        let Scratch {
            weights,
            contest,
            dice,
            ..
        } = scratch;
        let count = kinds.mixed().count_ones() as usize;
        let (mut slots, mut sets, mut draws) =
            ([Site::EMPTY; BATCH], [[0; BATCH]; SETS], [[0; BATCH]; SETS]);
        self.isa.run(
            #[inline(always)]
            || {
                weights.lay_out(&tables.layout, &self.distinct_hops);
                kinds.for_each_slot(
                    #[inline(always)]
                    |slot, place| {
                        slots[slot] = sites[place];
                        let rng = &mut dice.0[place];
                        let order = if SETS == 1 {
                            0
                        } else {
                            choose(&mut rng.next_u64(), 6)
                        };
                        for round in 0..SETS {
                            sets[round][slot] = ORDERS[order as usize][round] as u8;
                            draws[round][slot] = rng.next_u64();
                        }
                    },
                );
            },
        );
        for (sets, draws) in sets.iter().zip(&draws) {
            contest.hold(self.isa, tables, weights, &slots[..count], sets);
            self.isa.run(
                #[inline(always)]
                || {
                    let mut winners = [0; BATCH];
                    for slot in 0..count.min(BATCH) {
                        winners[slot] = contest.winner(slot, draws[slot]);
                    }
                    for slot in 0..whole_vectors(count) {
                        let state = tables.member(winners[slot], draws[slot] as u32);
                        slots[slot] = with_set_state(slots[slot], sets[slot].into(), state);
                    }
                },
            );
        }
        self.isa.run(
            #[inline(always)]
            || kinds.for_each_slot(|slot, place| sites[place] = slots[slot]),
        );
    }

    /// Appends the directors of a collided batch.
    fn draw_directors(
        &self,
        scratch: &mut Scratch,
        sites: &[Site],
        kinds: Kinds,
        directors: &mut Vec<Director>,
    ) {
        let Scratch {
            weights,
            amphiphiles,
            dice,
            ..
        } = scratch;
        let (mut slots, mut keys) = ([Site::EMPTY; BATCH], [0; BATCH]);
        self.isa.run(
            #[inline(always)]
            || {
                for (slot, place) in (0..BATCH).zip(bits(kinds.dipolar)) {
                    (slots[slot], keys[slot]) = (sites[place], dice.0[place].next_u64());
                }
            },
        );
        let slots = &slots[..kinds.dipolar.count_ones() as usize];
        // The new directors go to memory that was last used a step ago.
        let room = directors.spare_capacity_mut().iter().step_by(5);
        room.take(slots.len()).for_each(|place| prefetch(place));
        amphiphiles.list(self.isa, &self.velocities, weights, slots, &keys);
        amphiphiles.orient(
            self.isa,
            self.lattice,
            self.model.director_sampling,
            directors,
        );
    }
}
