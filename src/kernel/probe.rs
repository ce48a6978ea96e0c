//! A kernel's collision on its own, under fields of the caller's choice.

use super::step::StepStreams;
use super::{GivenDrives, KernelKind, fast, reference};
use crate::error::{Error, Result};
use crate::lattice::{Lattice, Row, Shape, Site, Vector};
use crate::model::collision::{Family, families};
use crate::model::hamiltonian::{colour_flux, destination_vector};
use crate::model::weights::{concentration, log_director_integral, log_driven_weight};
use crate::model::{Drives, Fields, Model};

/// The very code that collides a simulation's sites, open to inspection.
pub struct Probe {
    collider: AnyCollider,
    fields: Fields,
    drives: Drives,
}

enum AnyCollider {
    Reference(Box<reference::Collider>),
    Fast(Box<fast::Collider>),
}

impl Probe {
    /// The collision of one kernel, at a site with these fields and with those at each channel's
    /// destination.
    pub fn new(
        kernel: KernelKind,
        lattice: Lattice,
        model: &Model,
        fields: &Fields,
        destinations: &[Fields],
    ) -> Self {
        let collider = match kernel {
            KernelKind::Reference => {
                AnyCollider::Reference(Box::new(reference::Collider::new(lattice, model)))
            }
            KernelKind::Fast => AnyCollider::Fast(Box::new(fast::Collider::new(lattice, model))),
        };
        let at_destination = |i: usize| destination_vector(model, &destinations[i]);
        Self {
            collider,
            fields: *fields,
            drives: Drives::new(model, lattice.velocities(), fields, at_destination),
        }
    }

    /// Collides every site of a row, with the random streams that the sites from the global index
    /// `first_site` on have at this seed and step. The row's old directors play no part, and may be
    /// missing.
    pub fn collide(&mut self, row: &mut Row, seed: u64, step: u64, first_site: u64) {
        let streams = StepStreams::new(seed, step);
        match &mut self.collider {
            AnyCollider::Reference(collider) => {
                collider.collide_row(row, |_| self.drives, streams, first_site)
            }
            AnyCollider::Fast(collider) => {
                collider.collide_row(row, &self.fields, &self.drives, streams, first_site)
            }
        }
    }

    /// The probabilities with which the kernel draws the outcomes of one set's collision. An
    /// outcome that is not listed has the probability zero.
    pub fn outcomes(&mut self, family: &Family, set: usize, site: Site) -> Vec<(Site, f64)> {
        match &mut self.collider {
            AnyCollider::Reference(collider) => collider.outcomes(family, set, site, &self.drives),
            AnyCollider::Fast(collider) => {
                collider.outcomes(family, set, site, &self.fields, &self.drives)
            }
        }
    }
}

/// Every outcome of the collision of one set of a site's channels. The lists run in step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetOutcomes {
    /// The channels that collide.
    pub channels: &'static [usize],
    /// The whole site after each outcome, in rising order.
    pub populations: Vec<Site>,
    /// Its H0, eq. (29), which is its energy without the directors'.
    pub energies: Vec<f64>,
    /// The logarithm of its weight, eqs. (34) and (36): `±β H0`, plus `ln g_i` for each amphiphile.
    pub log_weights: Vec<f64>,
    /// Its probability.
    pub probabilities: Vec<f64>,
}

/// The outcomes of a site that has these drives, for each set of its channels as if that set were
/// the first to collide. In 2D there is one set. In 3D there are the three groups, and before them
/// the three planes under `collision: groups-and-planes`.
///
/// ```
/// use amphigas::lattice::{Lattice, Vector};
/// use amphigas::{Model, Site, Species};
///
/// // Oil and water meet head-on, and may leave along any of the three axes, either way round.
/// let site = Site::EMPTY.with(0, Some(Species::Oil)).with(3, Some(Species::Water));
/// let model = Model::canonical(Lattice::Triangular);
/// let on_colour = Vector::new(1.0, 0.0, 0.0);
/// let sets = amphigas::outcomes(Lattice::Triangular, &model, site, on_colour, &[Vector::ZERO; 7])?;
///
/// // H0 is ±2 along x, and ±1 along the two others.
/// let likeliest = sets[0].probabilities.iter().copied().fold(0.0, f64::max);
/// let expected = 2.0_f64.exp() / (2.0 * 2.0_f64.cosh() + 4.0 * 1.0_f64.cosh());
/// approx::assert_relative_eq!(likeliest, expected, max_relative = 1e-14);
/// # Ok::<(), amphigas::Error>(())
/// ```
///
/// # Errors
/// If the model is out of range, the site uses channels that the lattice lacks, there is not one
/// A_i for each channel, or a drive is not finite.
pub fn outcomes(
    lattice: Lattice,
    model: &Model,
    site: Site,
    on_colour: Vector,
    on_dipoles: &[Vector],
) -> Result<Vec<SetOutcomes>> {
    model.check(lattice)?;
    if !site.fits(lattice) {
        return Err(Error::Input(format!(
            "the site {:#x} has stray high bits; the lattice has {} channels of two bits",
            site.0,
            lattice.channels()
        )));
    }
    let given = GivenDrives {
        on_colour: Some(&[on_colour]),
        on_dipoles: Some(on_dipoles),
    };
    given.check(Shape::new(&[1; 3][..lattice.dimensions()])?)?;
    let (c, drives) = (lattice.velocities(), given.at(lattice, 0, Drives::default));
    let log_integrals = (drives.on_dipoles)
        .map(|drive| log_director_integral(lattice, concentration(model, drive)));
    let energy = |&site: &Site| colour_flux(c, site).dot(drives.on_colour);
    let log_weight =
        |&site: &Site| log_driven_weight(model, c, drives.on_colour, &log_integrals, site);

    let (mut collider, mut sets) = (reference::Collider::new(lattice, model), Vec::new());
    for family in families(lattice, model.collision) {
        for (set, &channels) in family.sets.iter().enumerate() {
            let mut class = collider.outcomes(family, set, site, &drives);
            class.sort_by_key(|&(outcome, _)| outcome);
            let (populations, probabilities): (Vec<_>, _) = class.into_iter().unzip();
            sets.push(SetOutcomes {
                channels,
                energies: populations.iter().map(energy).collect(),
                log_weights: populations.iter().map(log_weight).collect(),
                populations,
                probabilities,
            });
        }
    }
    Ok(sets)
}
