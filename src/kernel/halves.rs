//! A step in two halves, for a block that is the whole box.
//!
//! The stored state stays as it is until the collision, which is a whole step from it. So the two
//! halves draw the very trajectory of [`advance`](LocalSimulation::advance), although the fast
//! kernel never holds a propagated state.

use rayon::prelude::*;

use super::given::{GivenDrives, RowDrives, Twins, check_drive_count};
use super::reference::{self, BlockFields};
use super::step::{Step, StepStreams};
use super::{KernelKind, LocalSimulation, Periodic, Walls, fast};
use crate::error::Result;
use crate::lattice::{Block, Vector};
use crate::model::Model;

/// A whole box after propagation.
#[derive(Debug)]
pub struct Arrivals {
    /// The particles and the directors that have arrived at each site.
    pub block: Block,
    walls: Option<Walls>,
}

impl Arrivals {
    /// Propagates a stored state, eqs. (9) and (10).
    pub fn of(mut block: Block) -> Self {
        let walls = Walls::of(&block, &Periodic);
        reference::propagate(&mut block, walls.as_ref(), &Periodic);
        Self { block, walls }
    }

    /// Its fields and drives under a model, as the reference kernel computes them.
    pub fn fields(&self, model: &Model) -> BlockFields<'_> {
        BlockFields::new(&self.block, model, self.walls.as_ref(), &Periodic)
    }
}

impl LocalSimulation {
    /// Writes the drives of the coming collision as this simulation's kernel computes them, in the
    /// layout of [`GivenDrives`].
    pub fn write_drives(
        &mut self,
        on_colour: &mut [Vector],
        on_dipoles: &mut [Vector],
    ) -> Result<()> {
        let (shape, model) = (self.block.shape, self.dynamics.model);
        let channels = shape.lattice().channels();
        check_drive_count("on_colour", on_colour.len(), shape, 1)?;
        check_drive_count("on_dipoles", on_dipoles.len(), shape, channels)?;
        let rows = RowDrives::split(shape, on_colour, on_dipoles);
        match self.kernel {
            KernelKind::Fast => {
                self.find_walls(&Periodic);
                let step = Step {
                    model: &model,
                    walls: self.walls.as_ref(),
                    streams: StepStreams::new(self.dynamics.seed, self.step),
                };
                fast::write_drives(&mut self.buffers, &mut self.block, &step, rows);
            }
            KernelKind::Reference => {
                let arrivals = Arrivals::of(self.block.clone());
                let fields = arrivals.fields(&model);
                rows.into_par_iter().enumerate().for_each(|(number, row)| {
                    let drives = (0..).map(fields.drives_in_row(number));
                    let rooms = (row.on_colour.iter_mut()).zip(row.on_dipoles.chunks_mut(channels));
                    for ((on_colour, on_dipoles), drives) in rooms.zip(drives) {
                        *on_colour = drives.on_colour;
                        on_dipoles.copy_from_slice(&drives.on_dipoles[..channels]);
                    }
                });
            }
        }
        Ok(())
    }

    /// Takes one step whose collision is under given drives. If they are refused, nothing changes.
    pub fn advance_under(&mut self, given: GivenDrives) -> Result<()> {
        let kernel = match given.check(self.block.shape)? {
            Twins::Alike => self.kernel,
            // The fast kernel's orbits need twins to have equal weights.
            Twins::Apart => KernelKind::Reference,
        };
        self.take_step(&Periodic, |buffers, block, step| match kernel {
            KernelKind::Reference => reference::advance(block, step, &Periodic, given),
            KernelKind::Fast => fast::advance_under(buffers, block, step, given),
        });
        Ok(())
    }
}
