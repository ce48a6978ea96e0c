//! The named readings of the printed equations. Each is a set of departures from the print.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{DipoleSource, Model, Sign};
use crate::lattice::Lattice;

/// A name for the values of `sign`, `dipole_source`, the three scales and `collision`. A name never
/// changes its meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reading {
    /// Every equation as printed. Oil and water do not separate.
    Printed,
    /// The corrected sign. In 3D, also S from the neighbours and both gradient tensors over 12.
    #[default]
    Baseline,
    /// In 3D, the baseline with scales fitted to the paper's micelles, worms and lamellae. In 2D,
    /// the baseline itself.
    Calibrated,
}

impl Reading {
    /// The paper's canonical couplings in this reading.
    ///
    /// ```
    /// use amphigas::lattice::Lattice;
    /// use amphigas::model::{Model, Reading};
    ///
    /// assert_eq!(Reading::Printed.model(Lattice::Pfchc), Model::PRINTED);
    /// assert_eq!(Reading::Calibrated.model(Lattice::Pfchc).gradient_scale, 1.0 / 12.0);
    /// ```
    pub const fn model(self, lattice: Lattice) -> Model {
        let corrected = Model {
            reading: self,
            sign: Sign::Corrected,
            ..Model::PRINTED
        };
        let neighbours = Model {
            dipole_source: DipoleSource::Neighbours,
            gradient_scale: 1.0 / 12.0,
            ..corrected
        };
        match (self, lattice) {
            (Self::Printed, _) => Model::PRINTED,
            (Self::Baseline | Self::Calibrated, Lattice::Triangular) => corrected,
            (Self::Baseline, Lattice::Pfchc) => neighbours,
            (Self::Calibrated, Lattice::Pfchc) => Model {
                dipole_scale: 1.0 / 3.0,
                dipolar_gradient_scale: Some(3.0 / 2.0),
                ..neighbours
            },
        }
    }

    /// Whether this is the reading of a workflow or a file that names none.
    pub(crate) fn is_baseline(&self) -> bool {
        *self == Self::Baseline
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Printed => "printed",
            Self::Baseline => "baseline",
            Self::Calibrated => "calibrated",
        })
    }
}

impl Model {
    /// The reading that last set the departures. Single ones may have been changed since.
    pub const fn reading(&self) -> Reading {
        self.reading
    }

    /// This model's couplings, with every departure as `reading` has it.
    #[must_use]
    pub const fn with_reading(self, reading: Reading, lattice: Lattice) -> Self {
        let named = reading.model(lattice);
        Self {
            reading,
            sign: named.sign,
            dipole_source: named.dipole_source,
            dipole_scale: named.dipole_scale,
            gradient_scale: named.gradient_scale,
            dipolar_gradient_scale: named.dipolar_gradient_scale,
            collision: named.collision,
            ..self
        }
    }
}
