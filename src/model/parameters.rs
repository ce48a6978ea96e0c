//! The couplings, and the choices between the printed model and its other readings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Reading;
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
    /// The reading that last set the departures. It is only a name: no equation depends on it.
    #[serde(default, skip_serializing_if = "Reading::is_baseline")]
    pub(crate) reading: Reading,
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
    /// A factor on S, which may be negative; 1 as printed.
    pub dipole_scale: f64,
    /// A factor on ℰ, eq. (25), and on 𝒫 unless that has its own; 1 as printed.
    pub gradient_scale: f64,
    /// A factor on 𝒫, eq. (26), in place of `gradient_scale`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dipolar_gradient_scale: Option<f64>,
    /// Which sets of channels collide in 3D.
    pub collision: Collision,
    /// How directors are drawn in 2D.
    pub director_sampling: DirectorSampling,
}

impl Model {
    /// The canonical couplings of the paper's section 5, with every equation as printed.
    pub const PRINTED: Self = Self {
        reading: Reading::Printed,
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
        dipolar_gradient_scale: None,
        collision: Collision::Groups,
        director_sampling: DirectorSampling::Exact,
    };

    /// The canonical couplings in the default reading, [`Reading::Baseline`].
    pub const fn canonical(lattice: Lattice) -> Self {
        Reading::Baseline.model(lattice)
    }

    /// The factor on 𝒫 in eq. (26): `dipolar_gradient_scale`, or else `gradient_scale`.
    pub fn dipolar_gradient_factor(&self) -> f64 {
        self.dipolar_gradient_scale.unwrap_or(self.gradient_scale)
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
            ("dipole_scale", self.dipole_scale, -SCALE, SCALE),
            ("gradient_scale", self.gradient_scale, 0.0, SCALE),
            (
                "dipolar_gradient_scale",
                self.dipolar_gradient_factor(),
                0.0,
                SCALE,
            ),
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
