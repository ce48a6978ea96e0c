//! A closed shell in a solvent, as in figure 13 of the paper.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::filling::{Density, Filling};
use super::geometry::{Centre, check_fit, check_positive, distance, unit};
use crate::error::{Checked, Problem};
use crate::lattice::{Shape, Species, Vector};

/// A spherical shell with the same solvent inside and outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Vesicle {
    /// The radius of the middle of the shell, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// The thickness of the shell, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub thickness: f64,
    /// What the shell is made of.
    #[serde(default = "surfactant")]
    pub shell: Species,
    /// The shell's reduced density.
    #[serde(default = "Density::full")]
    pub shell_density: Density,
    /// Where the shell's directors point at first.
    #[serde(default)]
    pub directors: ShellAlignment,
    /// What fills the rest of the box.
    #[serde(default = "water")]
    pub solvent: Species,
    /// The solvent's reduced density.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// The centre's site coordinates; by default the middle of the box.
    #[serde(default)]
    pub centre: Centre,
}

fn water() -> Species {
    Species::Water
}

fn surfactant() -> Species {
    Species::Surfactant
}

impl Vesicle {
    /// A full shell of surfactant, with random directors, in the middle of a box of water.
    pub fn new(radius: f64, thickness: f64) -> Self {
        Self {
            radius,
            thickness,
            shell: surfactant(),
            shell_density: Density::full(),
            directors: ShellAlignment::default(),
            solvent: water(),
            density: Density::half(),
            centre: Centre::default(),
        }
    }

    pub(crate) fn check(&mut self, shape: Shape) -> Checked<()> {
        check_positive("thickness", self.thickness)?;
        if self.thickness > 2.0 * self.radius {
            let message = format!(
                "a shell about a radius of {} can be at most twice as thick as that; make it \
                 thinner, or use `droplet`",
                self.radius
            );
            return Err(Problem::at("thickness", message));
        }
        check_fit(self.radius + self.thickness / 2.0, shape)?;
        self.centre.check(shape)
    }
}

/// The first directors of a vesicle's shell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShellAlignment {
    /// In no preferred direction.
    #[default]
    Random,
    /// Away from the centre.
    Outward,
    /// Toward the centre.
    Inward,
    /// Toward the middle of the shell from both sides, as the tails of a bilayer in water do.
    Bilayer,
}

pub fn in_vesicle(vesicle: &Vesicle, offset: Vector) -> Filling {
    let height = distance(offset) - vesicle.radius;
    let half = vesicle.thickness / 2.0;
    if !(-half..half).contains(&height) {
        return Filling::pure(vesicle.solvent, vesicle.density, None);
    }
    let direction = match vesicle.directors {
        ShellAlignment::Random => None,
        ShellAlignment::Outward => unit(offset),
        ShellAlignment::Bilayer if height < 0.0 => unit(offset),
        ShellAlignment::Inward | ShellAlignment::Bilayer => unit(-offset),
    };
    Filling::pure(vesicle.shell, vesicle.shell_density, direction)
}
