//! The collision of some rows.
//!
//! Their sites fall into two kinds. [Plain](super::plain) sites need no fields, and collide where
//! they are. Mixed sites wait in a [batch](super::batch) until it is full, so that the vector
//! loops cost the same for each, however few a row has.

use std::cell::RefCell;

use bytemuck::{Zeroable, zeroed_box};

use super::auxiliary::NoDipoles;
use super::batch::{Batch, Context, Stretch, Workspace};
use super::collider::Collider;
use super::effective::{EffectiveFields, Wanted};
use super::expansion::Expansion;
use super::plain::{Room, is_plain};
use super::vector_table::{VectorRow, VectorTable};
use super::words::Generators;
use super::{BATCH, Lanes, inlined};
use crate::kernel::isa::prefetch_all;
use crate::kernel::step::StepStreams;
use crate::lattice::{Row, Site, Species};

thread_local! {
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::default();
}

/// A thread's working arrays.
struct Scratch {
    /// The fields of the stretch of a row that is at hand.
    effective: EffectiveFields,
    generators: Generators,
    /// For its plain sites.
    words: Lanes<u64>,
    room: Room,
    coloured: Batch<NoDipoles>,
    expanded: Batch<Expansion>,
    tabulated: Box<Batch<VectorTable>>,
    workspace: Workspace,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            effective: Zeroable::zeroed(),
            generators: Zeroable::zeroed(),
            words: Zeroable::zeroed(),
            room: Zeroable::zeroed(),
            coloured: Zeroable::zeroed(),
            expanded: Zeroable::zeroed(),
            tabulated: zeroed_box(),
            workspace: Workspace::default(),
        }
    }
}

/// A stretch's sites by kind, as masks of their places. Empty sites are of none.
#[derive(Clone, Copy)]
struct Kinds {
    plain: u64,
    mixed: u64,
    /// The mixed sites that have amphiphiles.
    dipolar: u64,
}

impl Kinds {
    #[inline(always)]
    fn of(sites: &[Site], has_amphiphiles: bool) -> Self {
        let places = inlined(
            #[inline(always)]
            |test: fn(Site) -> bool| {
                let mut places = 0;
                for (place, &site) in (0..BATCH).zip(sites) {
                    places |= u64::from(test(site)) << place;
                }
                places
            },
        );
        let all = Site(sites.iter().fold(0, |all, site| all | site.0));
        let mixed = if is_plain(all) {
            0
        } else {
            places(|site| !is_plain(site))
        };
        Self {
            plain: places(|site| site != Site::EMPTY) ^ mixed,
            mixed,
            dipolar: if has_amphiphiles {
                places(|site| site.mask(Species::Surfactant) != 0)
            } else {
                0
            },
        }
    }
}

impl Collider {
    /// Replaces some rows by collided ones. `add` is called with each one's number in turn, and
    /// must [add](Collisions::add) the sites that are to collide there.
    #[inline(always)]
    pub(super) fn collide_rows(
        &self,
        rows: &mut [Row],
        streams: StepStreams,
        mut add: impl FnMut(&mut Collisions, usize),
    ) {
        SCRATCH.with_borrow_mut(|scratch| {
            let count = rows.len();
            let mut collisions = Collisions {
                collider: self,
                streams,
                scratch,
                rows,
            };
            (0..count).for_each(|number| add(&mut collisions, number));
            let context = &mut Context {
                collider: self,
                streams,
                workspace: &mut scratch.workspace,
                rows,
            };
            scratch.coloured.collide(context);
            scratch.expanded.collide(context);
            scratch.tabulated.collide(context);
        });
    }
}

/// The collisions of some rows, under way.
pub(super) struct Collisions<'a> {
    collider: &'a Collider,
    streams: StepStreams,
    scratch: &'a mut Scratch,
    rows: &'a mut [Row],
}

impl Collisions<'_> {
    /// Collides sites, with so many amphiphiles, into the row with this number. The first has the
    /// global index `first_site`. The `vectors`, if there are any, take the place of eq. (30).
    #[inline(always)]
    pub fn add(
        &mut self,
        row: usize,
        (sites, amphiphiles): (&[Site], usize),
        first_site: u64,
        vectors: Option<&VectorRow>,
        mut find_effective_fields: impl FnMut(Wanted, &mut EffectiveFields),
    ) {
        let isa = self.collider.isa;
        make_room(&mut self.rows[row], amphiphiles);
        for (start, stretch) in (0..).step_by(BATCH).zip(sites.chunks(BATCH)) {
            let index = first_site + start as u64;
            let kinds = isa.run(
                #[inline(always)]
                || Kinds::of(stretch, amphiphiles > 0),
            );
            self.collide_plain(stretch, index, [row, start], kinds.plain);
            if kinds.mixed != 0 {
                let wanted = Wanted {
                    start,
                    on_colour: kinds.mixed,
                    on_dipoles: if vectors.is_none() { kinds.dipolar } else { 0 },
                };
                find_effective_fields(wanted, &mut self.scratch.effective);
                self.gather(stretch, index, [row as u32, start as u32], kinds, vectors);
            }
        }
    }

    /// Puts a stretch into its row with the plain sites collided. The batches fill in the others.
    fn collide_plain(
        &mut self,
        stretch: &[Site],
        index: u64,
        [row, start]: [usize; 2],
        plain: u64,
    ) {
        let (isa, streams) = (self.collider.isa, self.streams.populations);
        let Scratch {
            generators,
            words,
            room,
            ..
        } = &mut *self.scratch;
        let sites = &mut self.rows[row].sites[start..][..stretch.len()];
        sites.copy_from_slice(stretch);
        if plain == 0 {
            return;
        }
        isa.run(
            #[inline(always)]
            || generators.start(isa, streams, plain, |place| index + place as u64),
        );
        for tables in &self.collider.families {
            isa.run(
                #[inline(always)]
                || generators.next_words(isa, words),
            );
            isa.run(
                #[inline(always)]
                || {
                    tables.arrange(sites);
                    tables
                        .plain
                        .collide(tables.sets, sites, (words, room), plain);
                    tables.restore(sites);
                },
            );
        }
    }

    /// Adds the mixed sites of a stretch to the batches, and collides each that gets full.
    fn gather(
        &mut self,
        sites: &[Site],
        index: u64,
        home: [u32; 2],
        kinds: Kinds,
        vectors: Option<&VectorRow>,
    ) {
        let scratch = &mut *self.scratch;
        let stretch = &Stretch {
            sites,
            on_colour: &scratch.effective.on_colour,
            index,
            home,
        };
        let context = &mut Context {
            collider: self.collider,
            streams: self.streams,
            workspace: &mut scratch.workspace,
            rows: self.rows,
        };
        (scratch.coloured).add(stretch, &(), kinds.mixed ^ kinds.dipolar, context);
        match vectors {
            Some(row) => {
                (scratch.tabulated).add(stretch, &(row, home[1] as usize), kinds.dipolar, context)
            }
            None => {
                let expansion = &scratch.effective.on_dipoles;
                (scratch.expanded).add(stretch, expansion, kinds.dipolar, context);
            }
        }
    }
}

/// Empties a row's directors, and leaves it room for the new ones but little more.
fn make_room(row: &mut Row, needed: usize) {
    row.directors.clear();
    if row.directors.capacity() != Row::room_for(needed) {
        row.directors = Vec::with_capacity(Row::room_for(needed));
    }
    prefetch_all(row.directors.spare_capacity_mut());
}
