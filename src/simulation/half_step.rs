//! A step that has propagated and not yet collided.

use std::sync::OnceLock;

use bytemuck::zeroed_vec;
use rayon::prelude::*;

use super::Simulation;
use crate::error::{Error, Result};
use crate::kernel::{Arrivals, GivenDrives, LocalSimulation, Periodic, SetOutcomes, outcomes};
use crate::lattice::{Director, Shape, Site, Vector};
use crate::model::{DipoleField, Fields, Model};

/// A simulation between the two halves of a step.
///
/// It borrows the simulation, which can therefore neither advance nor be saved meanwhile. If it is
/// dropped without a collision, the simulation is as it was before
/// [`propagate`](Simulation::propagate). All its arrays have x running fastest.
///
/// ```
/// use amphigas::lattice::Vector;
/// use amphigas::{GivenDrives, Mixture, Shape, Simulation};
///
/// let mut fluid = Simulation::quench(Shape::new(&[16, 16])?, Mixture::new(0.0, 0.3, 0.1)?, 7);
///
/// // An external field along x, which every director feels.
/// let mut half = fluid.propagate();
/// let mut on_dipoles = half.drives().on_dipoles;
/// on_dipoles.iter_mut().for_each(|drive| *drive = *drive + Vector::new(1e4, 0.0, 0.0));
/// half.collide_under(GivenDrives { on_colour: None, on_dipoles: Some(&on_dipoles) })?;
///
/// assert!(fluid.directors().iter().all(|&[x, _, _]| x > 0.99));
/// # Ok::<(), amphigas::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the step is taken only by `collide` or `collide_under`"]
pub struct HalfStep<'a> {
    simulation: &'a mut LocalSimulation,
    /// Made when it is first read, as the collision does not need it.
    arrivals: OnceLock<Arrivals>,
}

/// The vectors that eq. (28) couples to the particles, at every site, without β or the sign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DriveArrays {
    /// `αE + μP`, for each site.
    pub on_colour: Vec<Vector>,
    /// A_i, for each channel of each site, with the channel running fastest.
    pub on_dipoles: Vec<Vector>,
}

impl DriveArrays {
    /// Both, as [`HalfStep::collide_under`] takes them.
    pub fn as_given(&self) -> GivenDrives<'_> {
        GivenDrives {
            on_colour: Some(&self.on_colour),
            on_dipoles: Some(&self.on_dipoles),
        }
    }
}

/// The fields at every site, with the model's scales applied.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FieldArrays {
    /// S, eq. (7).
    pub scalar_director: Vec<f64>,
    /// E, P, ℰ and 𝒫, eqs. (23)–(26).
    pub fields: Vec<Fields>,
}

impl Simulation {
    /// [`from_arrays`](Self::from_arrays) at a given step. With the seed and the dynamics of the
    /// state that the arrays came from, it goes on with the same random streams.
    ///
    /// # Errors
    /// As for [`from_arrays`](Self::from_arrays), or if the step is above 2⁶².
    pub fn from_arrays_at(
        shape: Shape,
        sites: &[Site],
        directors: &[Director],
        seed: u64,
        step: u64,
    ) -> Result<Self> {
        if step > 1 << 62 {
            return Err(Error::Input(format!(
                "step: {step} leaves no room to count further; give at most 2^62"
            )));
        }
        let mut simulation = Self::from_arrays(shape, sites, directors, seed)?;
        simulation.0.step = step;
        Ok(simulation)
    }

    /// The first half of a step. With [`HalfStep::collide`] it equals `advance(1)`, bit for bit.
    pub fn propagate(&mut self) -> HalfStep<'_> {
        HalfStep {
            simulation: &mut self.0,
            arrivals: OnceLock::new(),
        }
    }
}

impl HalfStep<'_> {
    fn arrivals(&self) -> &Arrivals {
        if let Some(known) = self.arrivals.get() {
            return known;
        }
        // Made outside the lock, because a thread of the pool may come back here while it waits.
        let arrivals = Arrivals::of(self.simulation.block.clone());
        self.arrivals.get_or_init(|| arrivals)
    }

    /// Every site after propagation, with a director for each of its amphiphiles in channel order.
    pub fn sites(&self) -> impl Iterator<Item = (Site, &[Director])> {
        self.arrivals().block.rows.iter().flat_map(|row| row.iter())
    }

    /// The propagated particles as a simulation of their own, whose fields can be read and analysed.
    /// It has this one's step, seed and model.
    pub fn to_simulation(&self) -> Simulation {
        let (own, block) = (&*self.simulation, self.arrivals().block.clone());
        let (model, seed) = (own.dynamics.model, own.dynamics.seed);
        Simulation(LocalSimulation::new(
            block, model, seed, own.step, own.kernel,
        ))
    }

    /// The fields. The two tensors are there even if the model has no use for them.
    pub fn fields(&self) -> FieldArrays {
        let arrivals = self.arrivals();
        let fields = arrivals.fields(&Model {
            dipole_field: DipoleField::Expanded,
            ..self.simulation.dynamics.model
        });
        let rows = (0..arrivals.block.rows.len()).into_par_iter();
        let width = arrivals.block.shape.size()[0];
        let (scalar_director, fields) =
            (rows.flat_map_iter(|row| (0..width).map(fields.fields_in_row(row)))).unzip();
        FieldArrays {
            scalar_director,
            fields,
        }
    }

    /// The model's own drives. At a solid site they have no meaning and no effect.
    pub fn drives(&mut self) -> DriveArrays {
        let shape = self.simulation.block.shape;
        let (sites, channels) = (shape.sites() as usize, shape.lattice().channels());
        let (mut on_colour, mut on_dipoles) = (zeroed_vec(sites), zeroed_vec(sites * channels));
        (self.write_drives(&mut on_colour, &mut on_dipoles)).expect("the lengths are right");
        DriveArrays {
            on_colour,
            on_dipoles,
        }
    }

    /// The same into arrays that you keep from step to step.
    ///
    /// # Errors
    /// If their lengths are not those of [`DriveArrays`].
    pub fn write_drives(
        &mut self,
        on_colour: &mut [Vector],
        on_dipoles: &mut [Vector],
    ) -> Result<()> {
        self.simulation.write_drives(on_colour, on_dipoles)
    }

    /// The [`outcomes`] of the site at (x, y, z) under the model's own drives. It computes the
    /// fields of the whole box, so for many sites call that function with the
    /// [`drives`](Self::drives).
    ///
    /// # Errors
    /// If the site is outside the box.
    pub fn outcomes(&self, at: [usize; 3]) -> Result<Vec<SetOutcomes>> {
        let (shape, model) = (self.simulation.block.shape, &self.simulation.dynamics.model);
        if at.iter().zip(shape.size()).any(|(&at, side)| at >= side) {
            return Err(Error::Input(format!(
                "the site {at:?} is outside the {shape} box; count x, y and z from 0"
            )));
        }
        let (arrivals, row) = (self.arrivals(), at[2] * shape.size()[1] + at[1]);
        let drives = arrivals.fields(model).drives_in_row(row)(at[0]);
        let (lattice, site) = (shape.lattice(), arrivals.block.rows[row].sites[at[0]]);
        let on_dipoles = &drives.on_dipoles[..lattice.channels()];
        outcomes(lattice, model, site, drives.on_colour, on_dipoles)
    }

    /// The second half of the step, after which the drivers act.
    pub fn collide(self) {
        self.simulation.advance(&Periodic);
    }

    /// The same with the Gibbs distribution of your own drives, `exp(±β H)` with
    /// `H = J · on_colour + Σ_i σ_i · on_dipoles[i]`.
    ///
    /// If two channels with one velocity have different A_i anywhere, the reference kernel takes
    /// this step, because the fast one cannot tell them apart.
    ///
    /// # Errors
    /// If a length is wrong, or a value is not finite. The simulation is then as it was before
    /// [`propagate`](Simulation::propagate).
    pub fn collide_under(self, given: GivenDrives) -> Result<()> {
        self.simulation.advance_under(given)
    }
}
