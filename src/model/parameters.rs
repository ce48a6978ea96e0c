//! The couplings, and the choices between the printed model and its other readings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lattice::Lattice;

/// The sign of the exponent in eq. (15).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Sign {
    /// exp(+βH): with positive couplings, oil and water separate.
    Corrected,
    /// exp(−βH), as printed: with positive couplings, oil and water mix.
    Printed,
}

/// Whose directors make the scalar director field S(x).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DipoleSource {
    /// The site's own, as printed in eq. (7).
    Site,
    /// The neighbours', which makes S the divergence of the director field.
    Neighbours,
}

/// Which sets of channels collide in 3D. The triangular lattice has one set either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Collision {
    /// The paper's three groups of ten. Each keeps its own momentum.
    Groups,
    /// The three coordinate planes, then the groups. Only the total momentum is kept.
    GroupsAndPlanes,
}

/// How directors are drawn from eq. (37) in 2D.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DirectorSampling {
    /// From the distribution itself.
    Exact,
    /// From its Gaussian limit, which is accurate only for large κ.
    Gaussian,
}

/// Every parameter of the dynamics.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Model {
    /// β, the inverse temperature. At 0 the model is the ideal lattice gas.
    pub beta: f64,
    /// α, the coupling of colour to the colour field.
    pub alpha: f64,
    /// ε, the coupling of dipoles to the colour field.
    pub epsilon: f64,
    /// μ, the coupling of colour to the dipolar field.
    pub mu: f64,
    /// ζ, the coupling of dipoles to the dipolar field.
    pub zeta: f64,
    /// δ, the coefficient of the kinetic energy, which cancels within a class.
    pub delta: f64,
    /// σ, the length of a director.
    pub sigma: f64,
    /// The sign of the exponent in eq. (15).
    pub sign: Sign,
    /// Whose directors make S.
    pub dipole_source: DipoleSource,
    /// A factor on S; 1 as printed.
    pub dipole_scale: f64,
    /// A factor on both gradient tensors, eqs. (25) and (26); 1 as printed.
    pub gradient_scale: f64,
    /// Which sets of channels collide in 3D.
    pub collision: Collision,
    /// How directors are drawn in 2D.
    pub director_sampling: DirectorSampling,
}

impl Model {
    /// The canonical couplings of the paper's section 5, with every equation as printed.
    pub const PRINTED: Self = Self {
        beta: 1.0,
        alpha: 1.0,
        epsilon: 2.0,
        mu: 0.75,
        zeta: 0.5,
        delta: 1.0,
        sigma: 1.0,
        sign: Sign::Printed,
        dipole_source: DipoleSource::Site,
        dipole_scale: 1.0,
        gradient_scale: 1.0,
        collision: Collision::Groups,
        director_sampling: DirectorSampling::Exact,
    };

    /// The canonical couplings in the lattice's default reading.
    pub const fn canonical(lattice: Lattice) -> Self {
        let corrected = Self {
            sign: Sign::Corrected,
            ..Self::PRINTED
        };
        match lattice {
            Lattice::Triangular => corrected,
            Lattice::Pfchc => Self {
                dipole_source: DipoleSource::Neighbours,
                gradient_scale: 1.0 / 12.0,
                ..corrected
            },
        }
    }

    /// The factor of H in the exponent of eq. (15): −β as printed, +β corrected.
    pub fn exponent_factor(&self) -> f64 {
        match self.sign {
            Sign::Printed => -self.beta,
            Sign::Corrected => self.beta,
        }
    }

    /// The first key whose value is not allowed, with the remedy. Within these bounds no product
    /// of parameters and fields overflows.
    pub(crate) fn fault(&self, lattice: Lattice) -> Option<(&'static str, String)> {
        const COUPLING: f64 = 1e30;
        const SCALE: f64 = 1e6;
        let bounds = [
            ("beta", self.beta, 0.0, COUPLING),
            ("alpha", self.alpha, -COUPLING, COUPLING),
            ("epsilon", self.epsilon, -COUPLING, COUPLING),
            ("mu", self.mu, -COUPLING, COUPLING),
            ("zeta", self.zeta, -COUPLING, COUPLING),
            ("delta", self.delta, -COUPLING, COUPLING),
            ("sigma", self.sigma, 0.0, SCALE),
            ("dipole_scale", self.dipole_scale, 0.0, SCALE),
            ("gradient_scale", self.gradient_scale, 0.0, SCALE),
        ];
        for (key, value, least, most) in bounds {
            if !(least..=most).contains(&value) {
                let remedy = format!("give a number from {least:?} to {most:e}");
                return Some((key, format!("{value:?} is out of range; {remedy}")));
            }
        }
        (lattice == Lattice::Pfchc && self.director_sampling == DirectorSampling::Gaussian).then(
            || {
                let remedy = "the Gaussian limit exists in 2D only; in 3D use `exact`";
                ("director_sampling", remedy.to_owned())
            },
        )
    }
}
