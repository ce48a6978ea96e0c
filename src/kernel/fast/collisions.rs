//! The collision of some rows.
//!
//! Their sites fall into two kinds. [Plain](super::plain) sites need no fields, and
//! [mixed](super::batch) ones do. Each kind waits in a batch until that is full, so that the vector
//! loops cost the same for each site, however few a row has.

use std::cell::RefCell;

use bytemuck::{Zeroable, zeroed_box};

use super::BATCH;
use super::auxiliary::NoDipoles;
use super::batch::{Batch, Context, Workspace};
use super::collider::Collider;
use super::effective::{EffectiveFields, Wanted};
use super::expansion::Expansion;
use super::gathered::Stretch;
use super::kinds::Kinds;
use super::plain_batch::PlainBatch;
use super::spares::Spares;
use super::vector_table::{VectorRow, VectorTable};
use crate::kernel::step::StepStreams;
use crate::lattice::{Row, Site};

thread_local! {
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::default();
}

/// A thread's working arrays.
struct Scratch {
    /// The fields of the stretch of a row that is at hand.
    effective: EffectiveFields,
    plain: PlainBatch,
    coloured: Batch<NoDipoles>,
    expanded: Batch<Expansion>,
    tabulated: Box<Batch<VectorTable>>,
    workspace: Workspace,
    spares: Spares,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            effective: Zeroable::zeroed(),
            plain: Zeroable::zeroed(),
            coloured: Zeroable::zeroed(),
            expanded: Zeroable::zeroed(),
            tabulated: zeroed_box(),
            workspace: Workspace::default(),
            spares: Spares::default(),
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
            scratch.plain.collide(self, streams.populations, rows);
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
        (self.scratch.spares).make_room(&mut self.rows[row].directors, amphiphiles);
        for (start, sites) in (0..).step_by(BATCH).zip(sites.chunks(BATCH)) {
            let stretch = &Stretch {
                sites,
                index: first_site + start as u64,
                row,
                start,
            };
            let kinds = isa.run(
                #[inline(always)]
                || Kinds::of(isa, sites, amphiphiles > 0),
            );
            if kinds.plain | kinds.mixed != u64::MAX >> (BATCH - sites.len()) {
                self.rows[row].sites[start..][..sites.len()].fill(Site::EMPTY);
            }
            let streams = self.streams.populations;
            (self.scratch.plain).add(self.collider, streams, stretch, kinds.plain, self.rows);
            if kinds.mixed != 0 {
                let wanted = Wanted {
                    start,
                    on_colour: kinds.mixed,
                    on_dipoles: if vectors.is_none() { kinds.dipolar } else { 0 },
                };
                find_effective_fields(wanted, &mut self.scratch.effective);
                self.gather(stretch, kinds, vectors);
            }
        }
    }

    /// Adds the mixed sites of a stretch to the batches, and collides each that gets full.
    fn gather(&mut self, stretch: &Stretch, kinds: Kinds, vectors: Option<&VectorRow>) {
        let scratch = &mut *self.scratch;
        let EffectiveFields {
            on_colour,
            on_dipoles,
        } = &scratch.effective;
        let context = &mut Context {
            collider: self.collider,
            streams: self.streams,
            workspace: &mut scratch.workspace,
            rows: self.rows,
        };
        let coloured = kinds.mixed ^ kinds.dipolar;
        (scratch.coloured).add(stretch, (on_colour, &()), coloured, context);
        match vectors {
            Some(row) => {
                let source = &(row, stretch.start);
                (scratch.tabulated).add(stretch, (on_colour, source), kinds.dipolar, context);
            }
            None => {
                (scratch.expanded).add(stretch, (on_colour, on_dipoles), kinds.dipolar, context)
            }
        }
    }
}
