//! How often a run stage writes something.

use std::borrow::Cow;
use std::fmt;
use std::num::NonZeroU64;
use std::time::Duration;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// At which steps of a stage something is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Cadence {
    /// At the first and the last step.
    #[default]
    Ends,
    /// At no step.
    Never,
    /// At the first step, at each multiple of this number, and at the last step.
    #[serde(untagged)]
    Steps(NonZeroU64),
}

impl Cadence {
    /// How many steps from `first` to `last` are written.
    pub fn count(self, first: u64, last: u64) -> u64 {
        let ends = 1 + u64::from(last > first);
        match self {
            Self::Never => 0,
            Self::Steps(every) if last > first => ends + (last - 1) / every - first / every,
            Self::Ends | Self::Steps(_) => ends,
        }
    }
}

/// How far apart periodic checkpoints are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Interval {
    /// At each multiple of this number of steps.
    Steps(NonZeroU64),
    /// Whenever this much time has passed since the last.
    Elapsed(#[serde(with = "time_span")] Duration),
}

impl Default for Interval {
    fn default() -> Self {
        Self::Elapsed(Duration::from_mins(10))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(steps) => write!(formatter, "{steps} steps"),
            Self::Elapsed(span) => humantime::format_duration(*span).fmt(formatter),
        }
    }
}

impl JsonSchema for Interval {
    fn schema_name() -> Cow<'static, str> {
        "Interval".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let steps = generator.subschema_for::<NonZeroU64>();
        json_schema!({"anyOf": [steps, {"type": "string", "format": "time-span"}]})
    }
}

/// A [`Duration`] written as `1h 30m`.
mod time_span {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Duration;

    pub fn serialize<S: Serializer>(span: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&humantime::format_duration(*span))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
        humantime::parse_duration(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cadence_counts_the_ends_and_the_multiples_between() {
        let hundred = Cadence::Steps(NonZeroU64::new(100).unwrap());
        assert_eq!(hundred.count(0, 400), 5);
        assert_eq!(hundred.count(50, 250), 4);
        assert_eq!(hundred.count(100, 100), 1);
        assert_eq!(Cadence::Ends.count(0, 400), 2);
        assert_eq!(Cadence::Never.count(0, 400), 0);
    }
}
