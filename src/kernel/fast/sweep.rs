//! The passes of a step that come before the collision, and their exchanges with other blocks.

use rayon::prelude::*;

use super::colour_field::without_dipoles;
use super::destinations::Destinations;
use super::effective::{EffectiveFields, Wanted};
use super::fields::{Neighbourhood, Primary};
use super::lattice_of;
use super::passes::{Bands, Part, Pass};
use super::transport::{Arrived, propagate_row};
use super::vector_table::VectorRow;
use crate::kernel::departures::{Departures, DirectorIndex};
use crate::kernel::ghosts::Ghosts;
use crate::kernel::isa::{Isa, prefetch_all};
use crate::kernel::line::padded_length;
use crate::kernel::step::Step;
use crate::kernel::{CutAxis, Halo, Walls};
use crate::lattice::{Block, Row, Site};
use crate::model::{DipoleField, Model};

/// The arrays that a step fills, kept so that the next one need not allocate them.
#[derive(Debug, Default)]
pub struct Buffers {
    /// The instruction set in use.
    pub isa: Isa,
    indices: Pass<DirectorIndex>,
    arrived: Pass<Arrived>,
    primary: Pass<Primary>,
    destinations: Pass<Destinations>,
}

/// How many layers ahead of the collision the passes for the indices, the arrivals and the first
/// differences are. The pass for the destinations takes the place 1, and moves the others up.
fn leads(dipole_field: DipoleField) -> [usize; 3] {
    match dipole_field {
        DipoleField::Expanded => [3, 2, 1],
        DipoleField::Destination => [4, 3, 2],
    }
}

/// Where a sweep computes the fields that only amphiphiles make or feel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    /// Nowhere, because the drives are given.
    Nowhere,
    /// In the rows that have amphiphiles near them.
    Needed,
    /// In every row, because a caller reads the drives.
    Everywhere,
}

/// What the neighbouring blocks have sent of each pass.
struct Received {
    arrived: Ghosts<Arrived>,
    primary: Ghosts<Primary>,
    destinations: Option<Ghosts<Destinations>>,
}

/// What the collision of a band reads.
pub(super) struct Propagated<'a, const D: usize> {
    buffers: &'a Buffers,
    ghosts: &'a Received,
    walls: Option<&'a Walls>,
    zeros: &'a [f64],
    /// Whether P may differ from zero anywhere in the block.
    has_dipoles: bool,
}

impl<const D: usize> Propagated<'_, D> {
    /// The sites that have arrived in the row with this number, and the count of their amphiphiles.
    #[inline(always)]
    pub fn sites(&self, row: usize) -> (&[Site], usize) {
        let arrived = &self.buffers.arrived[row];
        (&arrived.sites, arrived.amphiphiles)
    }

    /// The rows from which its fields follow.
    #[inline(always)]
    pub fn around(&self, row: usize) -> Neighbourhood<'_, D> {
        let Received {
            arrived, primary, ..
        } = self.ghosts;
        let (slots, own) = (arrived.slots_around(row), &self.buffers.primary);
        Neighbourhood::new(
            arrived.in_slots(&self.buffers.arrived, &slots),
            primary.in_slots(own, &slots),
            self.zeros,
        )
    }

    /// Computes the effective fields at some of its sites, each at its place.
    #[inline(always)]
    pub fn effective(&self, model: &Model, row: usize, wanted: Wanted, to: &mut EffectiveFields) {
        let isa = self.buffers.isa;
        if self.has_dipoles {
            return self.around(row).effective(isa, model, wanted, to);
        }
        isa.run(
            #[inline(always)]
            || {
                let rows = self.ghosts.arrived.around(&self.buffers.arrived, row);
                without_dipoles::<D>(model, &rows, wanted, to);
            },
        );
    }

    /// Its A_i under `dipole_field: destination`, if it has amphiphiles to need them.
    #[inline(always)]
    pub fn vectors(&self, row: usize) -> Option<VectorRow<'_>> {
        if self.buffers.arrived[row].amphiphiles == 0 {
            return None;
        }
        self.covered_vectors(row)
    }

    /// The same for any row, of a sweep that covers it.
    #[inline(always)]
    pub fn covered_vectors(&self, row: usize) -> Option<VectorRow<'_>> {
        let ghosts = self.ghosts.destinations.as_ref()?;
        let rows = ghosts.around(&self.buffers.destinations, row);
        let walls = self.walls.map(|walls| walls.row(row));
        Some(Destinations::vectors(&rows, lattice_of::<D>(), walls))
    }
}

impl Buffers {
    /// Propagates a block and finds its first differences. Calls `finish`, in parallel, with some
    /// of its rows and the number of the first, as soon as they may be overwritten.
    pub(super) fn sweep<const D: usize>(
        &mut self,
        block: &mut Block,
        step: &Step,
        halo: &dyn Halo,
        coverage: Coverage,
        finish: impl Fn(usize, &mut [Row], &Propagated<D>) + Sync,
    ) {
        let (shape, region) = (&block.shape, &block.region);
        let size = [shape.size()[0], region.y.len(), region.z.len()];
        let cuts = [CutAxis::Y, CutAxis::Z].map(|axis| halo.is_cut(axis));
        let bands = Bands::new(size, cuts, rayon::current_num_threads());
        let has_amphiphiles = block.rows.par_iter().any(|row| !row.directors.is_empty());
        let [of_indices, of_arrivals, of_differences] = leads(step.model.dipole_field);
        self.indices.prepare(bands, of_indices, has_amphiphiles);
        self.arrived.prepare(bands, of_arrivals, true);
        let zeros = vec![0.0; padded_length(size[0])];

        let departures = Departures::exchange(block, halo);
        self.propagate::<D>(&Part::Shell, &block.rows, &departures, step, coverage);
        let arrived = Ghosts::exchange(&self.arrived, shape, region, halo);
        let are_near = has_amphiphiles
            || coverage == Coverage::Everywhere
            || departures.has_amphiphiles()
            || arrived.any(|row| !row.dipole[0].is_blank());
        self.primary.prepare(bands, of_differences, are_near);
        self.differentiate::<D>(&Part::Shell, &arrived, step, coverage, &zeros);
        let mut ghosts = Received {
            arrived,
            primary: Ghosts::exchange(&self.primary, shape, region, halo),
            destinations: None,
        };
        let looks_ahead = step.model.dipole_field == DipoleField::Destination;
        (self.destinations).prepare(bands, 1, looks_ahead && are_near);
        self.look_ahead::<D>(&Part::Shell, &ghosts, step, &zeros);
        ghosts.destinations =
            looks_ahead.then(|| Ghosts::exchange(&self.destinations, shape, region, halo));
        let has_dipoles = are_near || ghosts.primary.any(|row| !row.is_blank());

        // Inside the pool, a pass starts without waking a thread.
        rayon::scope(|_| {
            for band in bands.iter() {
                let part = Part::AheadOf(band.clone());
                self.propagate::<D>(&part, &block.rows, &departures, step, coverage);
                self.differentiate::<D>(&part, &ghosts.arrived, step, coverage, &zeros);
                self.look_ahead::<D>(&part, &ghosts, step, &zeros);
                let propagated = Propagated {
                    buffers: self,
                    ghosts: &ghosts,
                    walls: step.walls,
                    zeros: &zeros,
                    has_dipoles,
                };
                let tasks = block.rows[band.clone()].par_chunks_mut(bands.rows_per_task);
                tasks.enumerate().with_max_len(1).for_each(|(task, rows)| {
                    finish(band.start + task * bands.rows_per_task, rows, &propagated);
                });
            }
        });
    }

    fn propagate<const D: usize>(
        &mut self,
        part: &Part,
        rows: &Vec<Row>,
        departures: &Departures,
        step: &Step,
        coverage: Coverage,
    ) {
        let isa = self.isa;
        let source = (coverage != Coverage::Nowhere).then_some(step.model.dipole_source);
        self.indices.run(part, |row, index| {
            if source.is_none() {
                return;
            }
            prefetch_all(&rows[(row + 2).min(rows.len() - 1)].sites);
            isa.run(
                #[inline(always)]
                || index.update(&rows[row]),
            );
        });
        self.arrived.run(part, |row, arrived| {
            prefetch_all(&rows[self.indices.coming(row)[2]].sites);
            let upstream = departures.upstream(rows, &self.indices, row);
            let walls = step.walls.map(|walls| walls.row(row));
            let coming = || {
                let coming = self.indices.coming(row);
                coming
                    .iter()
                    .for_each(|&n| prefetch_all(self.indices[n].0.padded()));
                coming.map(|n| &rows[n].directors[..])
            };
            propagate_row::<D>(isa, source, (&upstream, coming), walls, arrived);
        });
    }

    fn differentiate<const D: usize>(
        &mut self,
        part: &Part,
        ghosts: &Ghosts<Arrived>,
        step: &Step,
        coverage: Coverage,
        zeros: &[f64],
    ) {
        self.primary.run(part, |row, primary| {
            let rows = ghosts.around(&self.arrived, row);
            if coverage == Coverage::Everywhere || rows.any(|row| !row.dipole[0].is_blank()) {
                primary.update::<D>(self.isa, step.model, &rows, zeros);
            } else {
                primary.clear();
            }
        });
    }

    fn look_ahead<const D: usize>(
        &mut self,
        part: &Part,
        ghosts: &Received,
        step: &Step,
        zeros: &[f64],
    ) {
        self.destinations.run(part, |row, destinations| {
            if self.primary[row].is_blank() {
                return destinations.clear();
            }
            let slots = ghosts.arrived.slots_around(row);
            let around = Neighbourhood::<D>::new(
                ghosts.arrived.in_slots(&self.arrived, &slots),
                ghosts.primary.in_slots(&self.primary, &slots),
                zeros,
            );
            let width = self.arrived[row].sites.len();
            destinations.update(self.isa, step.model, &around, width);
        });
    }
}

/// The bytes that the buffers take on the current pool of threads, for a block of this size, which
/// may be cut from its box along y and along z.
pub fn buffer_bytes(
    size: [usize; 3],
    cuts: [bool; 2],
    has_amphiphiles: bool,
    dipole_field: DipoleField,
) -> f64 {
    let bands = Bands::new(size, cuts, rayon::current_num_threads());
    let [of_indices, of_arrivals, of_differences] = leads(dipole_field);
    // Each pass's lead, and its bytes for a site and for a row.
    let passes: &[(usize, usize, usize)] = match has_amphiphiles {
        false => &[(of_arrivals, 9, 180)],
        true => &[
            (of_indices, 8, 50),
            (of_arrivals, 33, 210),
            (of_differences, 14, 170),
            match dipole_field {
                DipoleField::Expanded => (1, 0, 0),
                DipoleField::Destination => (1, 24, 330),
            },
        ],
    };
    let bytes = passes.iter().map(|&(lead, site, row)| {
        bands.buffered_rows(lead) * (site * padded_length(size[0]) + row)
    });
    bytes.sum::<usize>() as f64
}
