//! The collision of a row, a batch at a time.
//!
//! A batch's sites fall into two kinds. *Plain* sites hold one colour and no amphiphile, and need
//! no fields. At *mixed* sites each set's outcome is [forecast](super::forecast), and the rare
//! doubt is settled by a [contest](super::contest).

use std::collections::BTreeMap;

use bytemuck::Zeroable;

use super::auxiliary::AuxiliaryVectors;
use super::codes::{ChannelCodes, Code};
use super::contest::Contest;
use super::dice::Dice;
use super::directors::Amphiphiles;
use super::estimates::Estimates;
use super::fields::Pulls;
use super::forecast::Forecast;
use super::isa::Isa;
use super::orbits::{FamilyTables, set_state, with_set_state};
use super::round::Round;
use super::stencil::Span;
use super::{BATCH, Lanes, SCRATCH, bits};
use crate::kernel::simulation::StepStreams;
use crate::lattice::{Director, Lattice, Row, Site, Species};
use crate::model::collision::{Family, families};
use crate::model::{Fields, Model};

/// A thread's working arrays for one batch.
pub struct Scratch {
    pulls: Pulls,
    auxiliary: AuxiliaryVectors,
    estimates: Estimates,
    dice: Dice,
    round: Round,
    /// The winning orbit at each mixed site.
    winners: Lanes<u32>,
    forecast: Forecast,
    amphiphiles: Amphiphiles,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            pulls: Zeroable::zeroed(),
            auxiliary: Zeroable::zeroed(),
            estimates: Zeroable::zeroed(),
            dice: Zeroable::zeroed(),
            round: Zeroable::zeroed(),
            winners: Zeroable::zeroed(),
            forecast: Forecast::default(),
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
                self.isa.run(
                    #[inline(always)]
                    || {
                        scratch
                            .dice
                            .start(streams.populations, first_site, sites.len())
                    },
                );
                self.collide_populations(scratch, sites, kinds);
                if kinds.dipolar != 0 {
                    self.isa.run(
                        #[inline(always)]
                        || {
                            scratch
                                .dice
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
        let odds: Vec<(u32, f64)> = SCRATCH.with_borrow_mut(|scratch| {
            let kinds = self.prepare(scratch, &sites, find_pulls);
            tables.arrange(&mut sites);
            if kinds.plain != 0 {
                let outcomes = tables.plain.outcomes(set_state(sites[0], set));
                let probability = 1.0 / outcomes.len() as f64;
                return outcomes.map(|state| (state, probability)).collect();
            }
            let falls = tables.falls_of_the_coins();
            let states_of = |(orbit, probability): (u32, f64)| {
                let probability = probability / falls.len() as f64;
                falls
                    .iter()
                    .map(move |&coins| (tables.member(orbit, coins), probability))
            };
            let contest = Contest::hold(tables, &scratch.pulls.at(0), sites[0], set);
            contest.odds().flat_map(states_of).collect()
        });
        let mut merged = BTreeMap::new();
        for batch in odds.chunks(BATCH) {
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
        find_pulls: impl FnOnce(bool, &mut Pulls),
    ) -> Kinds {
        let kinds = self.isa.run(
            #[inline(always)]
            || Kinds::of(sites),
        );
        if kinds.mixed != 0 {
            let (isa, count, dipoles) = (self.isa, sites.len(), kinds.dipolar != 0);
            let Scratch {
                pulls,
                auxiliary,
                estimates,
                ..
            } = scratch;
            find_pulls(dipoles, pulls);
            if dipoles {
                auxiliary.compute(isa, self.lattice, pulls, count);
            }
            estimates.compute(
                isa,
                self.lattice,
                pulls,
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
                        .draw_orders(&mut scratch.dice, tables.sets, kinds.plain);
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
                            .end(tables, &scratch.winners, kinds.mixed, sites)
                    },
                );
            }
            self.isa.run(
                #[inline(always)]
                || tables.restore(sites),
            );
        }
    }

    /// Draws the round's winning orbit at each place in the mask `mixed`.
    fn find_winners(
        &self,
        scratch: &mut Scratch,
        tables: &FamilyTables,
        sites: &[Site],
        mixed: u64,
    ) {
        let Scratch { round, winners, .. } = scratch;
        self.isa.run(
            #[inline(always)]
            || scratch.dice.throw(mixed, &mut round.draws),
        );
        let doubtful =
            scratch
                .forecast
                .call(self.isa, tables, &scratch.estimates, round, mixed, winners);
        for place in bits(doubtful) {
            let (pull, set) = (scratch.pulls.at(place), round.sets[place].into());
            let contest = self.isa.run(
                #[inline(always)]
                || Contest::hold(tables, &pull, sites[place], set),
            );
            winners[place] = contest.winner(round.draws[place]);
        }
    }

    /// Appends the directors of a collided batch, whose dice have been started for them.
    fn draw_directors(&self, scratch: &mut Scratch, sites: &[Site], directors: &mut Vec<Director>) {
        let Scratch {
            auxiliary,
            amphiphiles,
            dice,
            ..
        } = scratch;
        let mut keys = [0; BATCH];
        self.isa.run(
            #[inline(always)]
            || dice.throw(u64::MAX, &mut keys),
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
