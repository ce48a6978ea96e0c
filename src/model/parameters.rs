//! The couplings, and the choices between the printed model and its other readings.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::Reading;
use crate::error::{Checked, Problem};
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

/// Where an amphiphile feels the field εE + ζP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DipoleField {
    /// At its own site, with the two gradient tensors for the way ahead, as printed in eq. (30).
    #[default]
    Expanded,
    /// At the site that its channel leads to. Eq. (30) is the first order of this.
    Destination,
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

/// Declares each parameter once: as a field of [`Model`], as a key of [`ModelChange`], with its
/// value as printed, and with its range. A parameter that is newer than a release says how the
/// files of that release, which lack it, are read, and when it is still left out of a file.
macro_rules! parameters {
    ($(
        $(#[$doc:meta])*
        $key:ident: $type:ty = $printed:expr $(, in $range:expr)?
            $(, read as $default:meta, left out if $is_left_out:expr)?;
    )*) => {
        /// Every parameter of the dynamics.
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Model {
            /// The reading that last set the departures. It is only a name: no equation depends on
            /// it.
            #[serde(default)]
            pub(crate) reading: Reading,
            $($(#[$doc])* $(#[serde($default)])? pub $key: $type,)*
        }

        impl Serialize for Model {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut keys = serializer.serialize_map(None)?;
                if self.reading != Reading::Baseline {
                    keys.serialize_entry("reading", &self.reading)?;
                }
                $(if true $(&& !$is_left_out(self))? {
                    keys.serialize_entry(stringify!($key), &self.$key)?;
                })*
                keys.end()
            }
        }

        /// New values for some of the model's parameters. The others stay as they are.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct ModelChange {
            /// Sets every departure from the printed equations at once. The other keys override it.
            pub reading: Option<Reading>,
            $($(#[$doc])* pub $key: Option<$type>,)*
        }

        impl Model {
            /// The canonical couplings of the paper's section 5, with every equation as printed.
            pub const PRINTED: Self = Self { reading: Reading::Printed, $($key: $printed,)* };

            fn check_ranges(&self) -> Checked<()> {
                $($(check_range(stringify!($key), self.$key.into(), $range)?;)?)*
                Ok(())
            }
        }

        impl ModelChange {
            /// `model` with these values in place of its own.
            pub fn apply(&self, model: &Model, lattice: Lattice) -> Model {
                let model = self.reading.map_or(*model, |name| model.with_reading(name, lattice));
                Model { reading: model.reading, $($key: self.$key.unwrap_or(model.$key),)* }
            }
        }
    };
}

/// Within these bounds no product of parameters and fields overflows.
const COUPLING: f64 = 1e30;
const SCALE: f64 = 1e6;

parameters! {
    /// β, the inverse temperature. At 0 the model is the ideal lattice gas.
    beta: f64 = 1.0, in 0.0..=COUPLING;
    /// α, the coupling of colour to the colour field.
    alpha: f64 = 1.0, in -COUPLING..=COUPLING;
    /// ε, the coupling of dipoles to the colour field.
    epsilon: f64 = 2.0, in -COUPLING..=COUPLING;
    /// μ, the coupling of colour to the dipolar field.
    mu: f64 = 0.75, in -COUPLING..=COUPLING;
    /// ζ, the coupling of dipoles to the dipolar field.
    zeta: f64 = 0.5, in -COUPLING..=COUPLING;
    /// δ, the coefficient of the kinetic energy, which cancels within a class.
    delta: f64 = 1.0, in -COUPLING..=COUPLING;
    /// σ, the length of a director.
    sigma: f64 = 1.0, in 0.0..=SCALE;
    /// The sign of the exponent in eq. (15).
    sign: Sign = Sign::Printed;
    /// Whose directors make the scalar director field S.
    dipole_source: DipoleSource = DipoleSource::Site;
    /// A factor on S, which may be negative; 1 as printed.
    dipole_scale: f64 = 1.0, in -SCALE..=SCALE;
    /// A factor on ℰ, eq. (25), and on 𝒫 unless that has its own; 1 as printed.
    gradient_scale: f64 = 1.0, in 0.0..=SCALE;
    /// A factor on 𝒫, eq. (26), in place of `gradient_scale`.
    dipolar_gradient_scale: Option<f64> = None, in 0.0..=SCALE,
        read as default, left out if |model: &Model| model.dipolar_gradient_scale.is_none();
    /// Where an amphiphile feels the field εE + ζP.
    dipole_field: DipoleField = DipoleField::Expanded,
        read as default, left out if Model::has_printed_alignment;
    /// A factor on ε; 1 as printed.
    alignment_scale: f64 = 1.0, in 0.0..=SCALE,
        read as default = "one", left out if Model::has_printed_alignment;
    /// Which sets of channels collide in 3D.
    collision: Collision = Collision::Groups;
    /// How directors are drawn in 2D.
    director_sampling: DirectorSampling = DirectorSampling::Exact;
}

fn one() -> f64 {
    1.0
}

fn check_range(key: &str, value: Option<f64>, range: RangeInclusive<f64>) -> Checked<()> {
    let Some(value) = value.filter(|value| !range.contains(value)) else {
        return Ok(());
    };
    let (least, most) = range.into_inner();
    let message = format!("{value:?} is out of range; give a number from {least:?} to {most:e}");
    Err(Problem::at(key, message))
}

impl Model {
    /// The canonical couplings in the default reading, [`Reading::Baseline`].
    pub const fn canonical(lattice: Lattice) -> Self {
        Reading::Baseline.model(lattice)
    }

    /// The factor on 𝒫 in eq. (26): `dipolar_gradient_scale`, or else `gradient_scale`.
    pub fn dipolar_gradient_factor(&self) -> f64 {
        self.dipolar_gradient_scale.unwrap_or(self.gradient_scale)
    }

    /// ε as it enters the energy: times `alignment_scale`.
    pub fn scaled_epsilon(&self) -> f64 {
        self.alignment_scale * self.epsilon
    }

    /// Whether `dipole_field` and `alignment_scale` are as printed, both here and in the reading.
    /// A workflow and a file that lack them then mean this model.
    fn has_printed_alignment(&self) -> bool {
        (self.dipole_field, self.alignment_scale) == (DipoleField::Expanded, 1.0)
            && self.reading != Reading::Destination
    }

    /// The factor of H in the exponent of eq. (15): −β as printed, +β corrected.
    pub fn exponent_factor(&self) -> f64 {
        match self.sign {
            Sign::Printed => -self.beta,
            Sign::Corrected => self.beta,
        }
    }

    /// A warning for each key that has been changed from the reading's value to no effect.
    pub(crate) fn warnings(&self, lattice: Lattice) -> Vec<String> {
        let own = self.reading.model(lattice);
        let scales = [
            ("gradient_scale", self.gradient_scale != own.gradient_scale),
            (
                "dipolar_gradient_scale",
                self.dipolar_gradient_scale != own.dipolar_gradient_scale,
            ),
        ];
        let is_unused = self.dipole_field == DipoleField::Destination;
        let warning = |(key, _)| {
            format!(
                "`{key}` has no effect, because `dipole_field: destination` needs no gradients; \
                 remove it, or set `dipole_field: expanded`"
            )
        };
        let changed = scales
            .into_iter()
            .filter(|&(_, is_changed)| is_changed && is_unused);
        let delta = (self.delta != own.delta).then(|| {
            "`delta` has no effect, because all outcomes of a collision have the same kinetic \
             energy; remove it"
                .to_owned()
        });
        changed.map(warning).chain(delta).collect()
    }

    /// Fails at the first key whose value is not allowed.
    pub(crate) fn check(&self, lattice: Lattice) -> Checked<()> {
        self.check_ranges()?;
        if lattice == Lattice::Pfchc && self.director_sampling == DirectorSampling::Gaussian {
            let message = "the Gaussian limit exists in 2D only; in 3D use `exact`";
            return Err(Problem::at("director_sampling", message));
        }
        Ok(())
    }
}

impl ModelChange {
    /// Whether no parameter changes.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Checks the values of a section named `model`, and applies them to the default model.
    pub fn check(&self, lattice: Lattice) -> Checked<Model> {
        let model = self.apply(&Model::canonical(lattice), lattice);
        model
            .check(lattice)
            .map_err(|problem| problem.within("model"))?;
        Ok(model)
    }
}
