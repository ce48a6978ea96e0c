//! A measured value, and what is required of it.

use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

/// What a measured value must be. A value that is not a number meets no requirement.
#[derive(Clone, Copy, Debug)]
pub enum Requirement {
    /// Within `tolerance` of `expected`.
    Near { expected: f64, tolerance: f64 },
    /// Strictly between two bounds. An inequality takes its second bound from where the quantity
    /// stops making sense, as an angle does at 0° and 180°.
    Between(f64, f64),
    /// A distance from zero up to this.
    AtMost(f64),
}

impl Requirement {
    /// Within `tolerance` of `expected`.
    pub const fn near(expected: f64, tolerance: f64) -> Self {
        Self::Near {
            expected,
            tolerance,
        }
    }

    /// Within a share of `expected`, which must be positive for any value to pass.
    pub fn within_share(expected: f64, share: f64) -> Self {
        Self::near(expected, share * expected)
    }

    fn is_met_by(self, value: f64) -> bool {
        match self {
            Self::Near {
                expected,
                tolerance,
            } => (value - expected).abs() <= tolerance,
            Self::Between(least, most) => least < value && value < most,
            Self::AtMost(most) => (0.0..=most).contains(&value),
        }
    }

    /// The JSON keys `expected` and `tolerance`, which every comparison has.
    fn centre_and_reach(self) -> (f64, f64) {
        match self {
            Self::Near {
                expected,
                tolerance,
            } => (expected, tolerance),
            Self::Between(least, most) => (least.midpoint(most), (most - least) / 2.0),
            Self::AtMost(most) => (0.0, most),
        }
    }
}

impl fmt::Display for Requirement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Near {
                expected,
                tolerance,
            } => write!(formatter, "{} ± {}", trimmed(expected), trimmed(tolerance)),
            Self::Between(least, most) => write!(formatter, "> {least} and < {most}"),
            Self::AtMost(most) => write!(formatter, "≤ {}", trimmed(most)),
        }
    }
}

/// A measured value beside what it must be.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub value: f64,
    pub requirement: Requirement,
    /// For a known departure, what theory requires and the model does not give. The `requirement`
    /// then holds the value where it was measured before.
    pub theory: Option<Requirement>,
}

impl Comparison {
    /// A value that must meet a requirement.
    pub const fn new(value: f64, requirement: Requirement) -> Self {
        Self {
            value,
            requirement,
            theory: None,
        }
    }

    /// A value that is known to miss `theory`, and must stay at `recorded`.
    pub const fn known_departure(value: f64, recorded: Requirement, theory: Requirement) -> Self {
        Self {
            value,
            requirement: recorded,
            theory: Some(theory),
        }
    }

    pub fn passes(&self) -> bool {
        self.requirement.is_met_by(self.value)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, requirement) = (number(self.value), self.requirement);
        match self.theory {
            Some(theory) => write!(formatter, "{value} ({requirement}; theory {theory})"),
            None => write!(formatter, "{value} ({requirement})"),
        }
    }
}

impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (expected, tolerance) = self.requirement.centre_and_reach();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("value", &self.value)?;
        map.serialize_entry("expected", &expected)?;
        map.serialize_entry("tolerance", &tolerance)?;
        map.serialize_entry("requirement", &self.requirement.to_string())?;
        if let Some(theory) = self.theory {
            map.serialize_entry("departs_from", &theory.to_string())?;
        }
        map.end()
    }
}

/// Four decimals, or two digits and an exponent for what is too small for them.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        ..0.001 => format!("{value:.1e}"),
        _ => format!("{value:.4}"),
    }
}

/// The same without trailing zeros.
fn trimmed(value: f64) -> String {
    match number(value) {
        text if text.contains('.') && !text.contains('e') => {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        text => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_passes_only_within_its_tolerance() {
        let passes = |value| Requirement::near(1.0, 0.25).is_met_by(value);
        assert_eq!(
            [0.7, 0.75, 1.25, 1.3, f64::NAN].map(passes),
            [false, true, true, false, false]
        );
        assert!(!Requirement::within_share(-1.0, 0.1).is_met_by(-1.0));
    }

    #[test]
    fn no_nonsensical_value_meets_an_inequality() {
        let angle = |value| Requirement::Between(100.0, 180.0).is_met_by(value);
        assert_eq!(
            [100.0, 120.0, 180.0, f64::NAN].map(angle),
            [false, true, false, false]
        );
        let distance = |value| Requirement::AtMost(0.02).is_met_by(value);
        assert_eq!(
            [-0.01, 0.0, 0.02, 0.03].map(distance),
            [false, true, true, false]
        );
    }

    #[test]
    fn an_inequality_is_printed_as_one() {
        let printed = |requirement| Comparison::new(0.25, requirement).to_string();
        assert_eq!(
            printed(Requirement::Between(0.0, 0.9)),
            "0.2500 (> 0 and < 0.9)"
        );
        assert_eq!(printed(Requirement::AtMost(0.02)), "0.2500 (≤ 0.02)");
        assert_eq!(printed(Requirement::near(90.0, 10.0)), "0.2500 (90 ± 10)");
    }

    #[test]
    fn a_known_departure_fails_if_it_moves_either_way() {
        let (recorded, theory) = (Requirement::near(78.0, 4.0), Requirement::near(90.0, 10.0));
        let passes = |value| Comparison::known_departure(value, recorded, theory).passes();
        assert_eq!([70.0, 78.0, 90.0].map(passes), [false, true, false]);
    }
}
