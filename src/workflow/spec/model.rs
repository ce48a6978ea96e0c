//! The `model` keys, at the top of a workflow and in `run` and `restart` stages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Checked, Problem};
use crate::lattice::Lattice;
use crate::model::{Collision, DipoleSource, DirectorSampling, Model, Reading, Sign};

/// Declares [`ModelChange`] with an optional field for each field of [`Model`]. Leaving one out
/// does not compile.
macro_rules! model_change {
    ($($(#[$doc:meta])* $key:ident: $type:ty,)*) => {
        /// New values for some of the model's parameters. The others stay as they are.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct ModelChange {
            /// Sets every departure from the printed equations at once. The other keys override it.
            pub reading: Option<Reading>,
            $($(#[$doc])* pub $key: Option<$type>,)*
        }

        impl ModelChange {
            /// `model` with these values in place of its own.
            pub fn apply(&self, model: &Model, lattice: Lattice) -> Model {
                let model = self.reading.map_or(*model, |name| model.with_reading(name, lattice));
                Model {
                    reading: model.reading,
                    $($key: self.$key.map_or(model.$key, Into::into),)*
                }
            }
        }
    };
}

model_change! {
    /// β, the inverse temperature. At 0 the model is the ideal lattice gas.
    beta: f64,
    /// α, the coupling of colour to the colour field.
    alpha: f64,
    /// ε, the coupling of dipoles to the colour field.
    epsilon: f64,
    /// μ, the coupling of colour to the dipolar field.
    mu: f64,
    /// ζ, the coupling of dipoles to the dipolar field.
    zeta: f64,
    /// δ, the coefficient of the kinetic energy, which cancels within a class.
    delta: f64,
    /// σ, the length of a director.
    sigma: f64,
    /// The sign of the exponent in eq. (15).
    sign: Sign,
    /// Whose directors make the scalar director field S.
    dipole_source: DipoleSource,
    /// A factor on S, which may be negative; 1 as printed.
    dipole_scale: f64,
    /// A factor on ℰ, eq. (25), and on 𝒫 unless that has its own; 1 as printed.
    gradient_scale: f64,
    /// A factor on 𝒫, eq. (26), in place of `gradient_scale`.
    dipolar_gradient_scale: f64,
    /// Which sets of channels collide in 3D.
    collision: Collision,
    /// How directors are drawn in 2D.
    director_sampling: DirectorSampling,
}

impl ModelChange {
    /// Whether no parameter changes.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Checks the values of a section named `model`, and applies them to the default model.
    pub(super) fn check(&self, lattice: Lattice) -> Checked<Model> {
        let model = self.apply(&Model::canonical(lattice), lattice);
        match model.fault(lattice) {
            Some((key, message)) => Err(Problem::at(key, message).within("model")),
            None => Ok(model),
        }
    }
}
