//! `compositions`: a case for each point of the triangle of oil, water and surfactant.
//!
//! A point is named by its shares in lowest terms. So it has the same folder and seed on a finer grid.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::point::Point;
use super::setting::Setting;
use crate::workflow::keys::Name;
use crate::yaml::{Entry, Fault, Node, NodeValue, Place, Reader, Schema, quote, same_word};

/// The key, at the top of a workflow.
pub const KEY: &str = "compositions";

/// A case for each composition on a triangular grid, edges included.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CompositionKeys {
    /// The `quench` stage that gets each composition. It may be left out if there is only one.
    stage: Option<Name>,
    /// The reduced density of all three species together.
    #[serde(default = "half")]
    #[schemars(range(min = 0.001, max = 1))]
    total: f64,
    /// The steps along each side of the triangle. It then has (n + 1)(n + 2)/2 points.
    #[schemars(range(min = 1, max = 100))]
    divisions: u32,
}

fn half() -> f64 {
    0.5
}

impl CompositionKeys {
    /// Reads the keys, and finds their stage in the workflow's `tree`.
    pub fn read(
        entry: &Entry,
        tree: &Node,
        schema: &Schema,
        reader: Reader,
    ) -> Result<Self, Fault> {
        let given = Setting::read(
            entry,
            schema,
            Reader {
                complete: true,
                ..reader
            },
        )?
        .value;
        let fault = |message: String| Fault::new(entry.place, message).within(KEY);
        let mut keys: Self =
            serde_yaml::from_value(given).map_err(|error| fault(error.to_string()))?;
        let stages = match tree.entry("stages").map(|own| &own.value.content) {
            Some(NodeValue::List(stages)) => &stages[..],
            _ => &[],
        };
        let quenches = Vec::from_iter(
            stages
                .iter()
                .filter(|own| own.entry("quench").is_some())
                .filter_map(Node::name),
        );
        let is_chosen = |name: &&&str| {
            keys.stage
                .as_ref()
                .is_none_or(|own| same_word(own.as_str(), name))
        };
        match Vec::from_iter(quenches.iter().filter(is_chosen))[..] {
            [name] => keys.stage = Some(Name::try_from(name.to_string()).map_err(fault)?),
            _ if quenches.is_empty() => {
                return Err(fault(
                    "there is no `quench` stage to fill; add one, with `quench: {}`".to_owned(),
                ));
            }
            _ => {
                let names = Vec::from_iter(quenches.iter().map(|name| quote(name))).join(" or ");
                return Err(fault(format!(
                    "`stage` must name a `quench` stage; give {names}"
                )));
            }
        }
        Ok(keys)
    }

    pub fn count(&self) -> usize {
        (self.divisions as usize + 1) * (self.divisions as usize + 2) / 2
    }

    /// The points, from the edge without surfactant to its corner. Each species has a level of folders,
    /// as a swept key has. `place` is where the keys are written.
    pub fn points(
        &self,
        place: Place,
        schema: &Schema,
        reader: Reader,
    ) -> Result<Vec<Point>, Fault> {
        let (all, stage) = (self.divisions, self.stage.as_ref().map_or("", Name::as_str));
        let step = |species: &str, parts: u32| {
            let divisor = (1..=all)
                .rfind(|own| parts.is_multiple_of(*own) && all.is_multiple_of(*own))
                .unwrap_or(1);
            let (over, under) = (parts / divisor, all / divisor);
            let content =
                NodeValue::Scalar((self.total * f64::from(over) / f64::from(under)).to_string());
            let entry = Entry {
                key: format!("stages.{stage}.quench.{species}"),
                place,
                value: Node { place, content },
            };
            Ok(Point {
                label: if under == 1 {
                    format!("{species}={over}")
                } else {
                    format!("{species}={over}of{under}")
                },
                settings: vec![Setting::varied(&entry, schema, reader)?],
                ..Point::default()
            })
        };
        let point = |[oil, surfactant]: [u32; 2]| {
            let start = Point {
                shares: Some([oil, surfactant].map(|parts| f64::from(parts) / f64::from(all))),
                ..Point::default()
            };
            let steps = [
                step("oil", oil)?,
                step("water", all - oil - surfactant)?,
                step("surfactant", surfactant)?,
            ];
            Ok(steps
                .iter()
                .fold(start, |point, step: &Point| point.with(step)))
        };
        let grid = (0..=all)
            .flat_map(|surfactant| (0..=all - surfactant).map(move |oil| [oil, surfactant]));
        grid.map(point).collect()
    }
}
