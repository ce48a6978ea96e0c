//! The collision of a row, a batch at a time.
//!
//! A batch's sites fall into two kinds. *Plain* sites hold one colour and no amphiphile, and need
//! no fields. *Mixed* sites are moved side by side into slots, so that vector code has no gaps.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::Rng;

use super::contest::Contest;
use super::directors::Amphiphiles;
use super::fields::Pulls;
use super::isa::Isa;
use super::orbits::{FamilyTables, distinct_hops, with_set_state};
use super::plain::choose;
use super::weights::Weights;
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
    slots: Slots,
}

/// The mixed sites of a batch, those with amphiphiles first.
struct Slots {
    /// The place in the batch that each came from.
    places: Lanes<u8>,
    sites: Lanes<Site>,
    streams: Lanes<Stream>,
    /// How many there are.
    count: usize,
    /// How many have amphiphiles.
    dipolar: usize,
}

impl Default for Slots {
    fn default() -> Self {
        Self {
            places: [0; BATCH],
            sites: [Site::EMPTY; BATCH],
            streams: std::array::from_fn(|_| Stream::new(0)),
            count: 0,
            dipolar: 0,
        }
    }
}

impl Slots {
    /// Gives each mixed site a slot, and returns a mask of the plain ones.
    #[inline(always)]
    fn assign(&mut self, sites: &[Site]) -> u64 {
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
        (self.dipolar, self.count) = (
            dipolar.count_ones() as usize,
            (dipolar | binary).count_ones() as usize,
        );
        let (first, second) = self.places.split_at_mut(self.dipolar);
        first
            .iter_mut()
            .zip(bits(dipolar))
            .for_each(|(slot, place)| *slot = place as u8);
        second
            .iter_mut()
            .zip(bits(binary))
            .for_each(|(slot, place)| *slot = place as u8);
        plain
    }

    fn places(&self) -> &[u8] {
        &self.places[..self.count]
    }

    /// Copies the mixed sites into their slots.
    #[inline(always)]
    fn load(&mut self, sites: &[Site]) {
        for (site, &place) in self.sites.iter_mut().zip(&self.places[..self.count]) {
            *site = sites[usize::from(place)];
        }
    }

    /// Starts the streams of the first `count` slots.
    #[inline(always)]
    fn seed(&mut self, count: usize, streams: Streams, first_site: u64) {
        for (stream, &place) in self.streams.iter_mut().zip(&self.places[..count]) {
            *stream = streams.at(first_site + u64::from(place));
        }
    }
}

/// The fast collision for one lattice and model.
pub struct Collider {
    isa: Isa,
    lattice: Lattice,
    model: Model,
    families: Vec<&'static FamilyTables>,
    distinct_hops: Vec<Hop>,
    channel_hops: Vec<[f64; 3]>,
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
            distinct_hops: distinct_hops(lattice).0,
            channel_hops: lattice
                .hops()
                .iter()
                .map(|hop| hop.map(f64::from))
                .collect(),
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
            for (place, x) in span.enumerate() {
                pulls.set(place, self.lattice, &self.model, &fields(x));
            }
        });
    }

    /// Collides a row. `find_pulls` is given a batch's range of x, and whether it has amphiphiles.
    pub(super) fn collide_batches(
        &self,
        row: &mut Row,
        streams: StepStreams,
        first_site: u64,
        find_pulls: impl Fn(Range<usize>, bool, &mut Pulls),
    ) {
        self.make_room(row);
        SCRATCH.with_borrow_mut(|scratch| {
            for (start, sites) in (0..).step_by(BATCH).zip(row.sites.chunks_mut(BATCH)) {
                let first_site = first_site + start as u64;
                let plain = self.prepare(scratch, sites, |dipoles, pulls| {
                    find_pulls(start..start + sites.len(), dipoles, pulls)
                });
                self.collide_populations(scratch, sites, plain, streams.populations, first_site);
                if scratch.slots.dipolar > 0 {
                    self.draw_directors(
                        scratch,
                        sites,
                        streams.directors,
                        first_site,
                        &mut row.directors,
                    );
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
            let plain = self.prepare(scratch, &sites, find_pulls);
            tables.arrange(&mut sites);
            if plain != 0 {
                let outcomes = tables.plain.outcomes(sites[0], set);
                return outcomes
                    .iter()
                    .map(|&outcome| (outcome, 1.0 / outcomes.len() as f64))
                    .collect();
            }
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
        if !(needed..=needed + needed / 4 + 16).contains(&row.directors.capacity()) {
            row.directors = Vec::with_capacity(needed + needed / 8);
        }
    }

    /// Sorts a batch's sites and weighs the mixed ones. Returns a mask of the plain ones.
    fn prepare(
        &self,
        scratch: &mut Scratch,
        sites: &[Site],
        find_pulls: impl FnOnce(bool, &mut Pulls),
    ) -> u64 {
        let Scratch {
            pulls,
            weights,
            slots,
            ..
        } = scratch;
        let plain = self.isa.run(
            #[inline(always)]
            || slots.assign(sites),
        );
        if slots.count > 0 {
            find_pulls(slots.dipolar > 0, pulls);
            weights.compute(
                self.isa,
                &self.distinct_hops,
                pulls,
                slots.places(),
                slots.dipolar,
            );
        }
        plain
    }

    /// Collides every set of every site of a batch.
    fn collide_populations(
        &self,
        scratch: &mut Scratch,
        sites: &mut [Site],
        plain: u64,
        streams: Streams,
        first_site: u64,
    ) {
        let isa = self.isa;
        isa.run(
            #[inline(always)]
            || scratch.slots.seed(scratch.slots.count, streams, first_site),
        );
        for (earlier, tables) in self.families.iter().enumerate() {
            isa.run(
                #[inline(always)]
                || {
                    tables.arrange(sites);
                    for place in bits(plain) {
                        let mut rng = streams.at(first_site + place as u64);
                        let draw = (0..earlier).fold(rng.next_u64(), |_, _| rng.next_u64());
                        sites[place] = match tables.sets {
                            1 => tables.plain.collide::<1>(sites[place], draw),
                            _ => tables.plain.collide::<3>(sites[place], draw),
                        };
                    }
                },
            );
            if scratch.slots.count > 0 {
                self.collide_mixed(scratch, tables, sites);
            }
            isa.run(
                #[inline(always)]
                || tables.restore(sites),
            );
        }
    }

    /// Collides one family's sets at the mixed sites: first all sites' first sets, and so on.
    fn collide_mixed(&self, scratch: &mut Scratch, tables: &FamilyTables, sites: &mut [Site]) {
        let Scratch {
            weights,
            contest,
            slots,
            ..
        } = scratch;
        let count = slots.count.min(BATCH);
        let mut rounds = [[0; BATCH]; 3];
        slots.load(sites);
        if tables.sets > 1 {
            for slot in 0..count {
                let order = ORDERS[choose(&mut slots.streams[slot].next_u64(), 6) as usize];
                [rounds[0][slot], rounds[1][slot], rounds[2][slot]] = order.map(|set| set as u8);
            }
        }
        for sets in &rounds[..tables.sets] {
            contest.hold(self.isa, tables, weights, &slots.sites[..count], sets);
            self.isa.run(
                #[inline(always)]
                || {
                    for slot in 0..count.min(BATCH) {
                        let winner = contest.winner(tables, slot, slots.streams[slot].next_u64());
                        slots.sites[slot] =
                            with_set_state(slots.sites[slot], sets[slot].into(), winner);
                    }
                },
            );
        }
        for (&place, &site) in slots.places().iter().zip(&slots.sites) {
            sites[usize::from(place)] = site;
        }
    }

    /// Appends the directors of a collided batch.
    fn draw_directors(
        &self,
        scratch: &mut Scratch,
        sites: &[Site],
        streams: Streams,
        first_site: u64,
        directors: &mut Vec<Director>,
    ) {
        let Scratch {
            weights,
            amphiphiles,
            slots,
            ..
        } = scratch;
        self.isa.run(
            #[inline(always)]
            || {
                slots.load(sites);
                slots.seed(slots.dipolar, streams, first_site);
                amphiphiles.list(
                    &self.channel_hops,
                    &weights.pulls,
                    &slots.sites[..slots.dipolar],
                    &mut slots.streams,
                );
            },
        );
        amphiphiles.orient(
            self.isa,
            self.lattice,
            self.model.director_sampling,
            &mut slots.streams,
            directors,
        );
    }
}
