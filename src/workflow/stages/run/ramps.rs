//! Keys of a `run` stage that go linearly from one value to another over its steps.
//!
//! A ramp may stand for any real number of the model or of a driver. So the stage's keys are read with
//! each ramp's first value in its place, and the ramps are kept beside them.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::kernel::DriverSet;
use crate::model::ModelChange;

/// The keys that can have ramps.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Settings {
    #[serde(default)]
    pub model: ModelChange,
    #[serde(flatten)]
    pub drivers: DriverSet,
}

#[derive(Clone, Debug, PartialEq)]
struct Ramp {
    /// Its place among the keys, as a JSON pointer.
    pointer: String,
    from: f64,
    to: f64,
}

/// Those of one stage.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ramps(Vec<Ramp>);

impl Ramps {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes them out of a stage's `keys`, and leaves their first values.
    pub fn take_from(keys: &mut Value) -> Self {
        let mut ramps = Self::default();
        ramps.collect(keys, "");
        ramps
    }

    fn collect(&mut self, value: &mut Value, pointer: &str) {
        if let Some((from, to)) = value["from"].as_f64().zip(value["to"].as_f64()) {
            let pointer = pointer.to_owned();
            self.0.push(Ramp { pointer, from, to });
            *value = json!(from);
        }
        for (key, inner) in value.as_object_mut().into_iter().flatten() {
            self.collect(inner, &format!("{pointer}/{key}"));
        }
        self.0.sort_by(|a, b| a.pointer.cmp(&b.pointer));
    }

    /// Puts them back into those keys.
    pub fn put_into(&self, keys: &mut Value) {
        self.write(
            keys,
            |Ramp { from, to, .. }| json!({"from": from, "to": to}),
        );
    }

    fn write(&self, keys: &mut Value, value: impl Fn(&Ramp) -> Value) {
        for ramp in &self.0 {
            *keys
                .pointer_mut(&ramp.pointer)
                .expect("it was taken from there") = value(ramp);
        }
    }

    /// The `settings` once this share of the steps is taken. At 0 and 1 they are exactly the ends.
    pub fn applied(&self, settings: Settings, share: f64) -> Settings {
        if self.is_empty() {
            return settings;
        }
        let mut keys = json!(settings);
        self.write(&mut keys, |&Ramp { from, to, .. }| {
            json!(((1.0 - share) * from + share * to).clamp(from.min(to), from.max(to)))
        });
        serde_json::from_value(keys).expect("a number has taken the place of a number")
    }

    /// They, as the end of a description of the dynamics.
    pub fn words(&self) -> String {
        let words = |Ramp { pointer, from, to }: &Ramp| {
            format!(
                "; {} goes from {from} to {to}",
                pointer[1..].replace('/', ".")
            )
        };
        self.0.iter().map(words).collect()
    }
}

/// Lets each real number of the model and the drivers be a ramp, in the schema of a `run` stage.
/// Other stages share those sections and have no ramps, so this one gets copies of its own.
pub fn numbers_can_be_ramps(stage: &mut Schema) {
    let generator = SchemaSettings::draft07().with(|own| own.inline_subschemas = true);
    let mut copies = generator
        .into_generator()
        .into_root_schema_for::<Settings>()
        .to_value();
    let properties = &mut stage.ensure_object()["properties"];
    for (key, section) in copies["properties"].as_object_mut().into_iter().flatten() {
        for number in section["properties"]
            .as_object_mut()
            .into_iter()
            .flat_map(|own| own.values_mut())
        {
            if number["type"] == "number" || number["type"][0] == "number" {
                allow_ramp(number);
            }
        }
        section["description"] = properties[key]["description"].take();
        properties[key] = section.take();
    }
}

fn allow_ramp(property: &mut Value) {
    let mut number = json!({"type": "number"});
    let keys = property.as_object_mut().expect("a property has keys");
    keys.shift_remove("format");
    for key in ["type", "minimum", "maximum"] {
        keys.shift_remove(key)
            .into_iter()
            .for_each(|value| number[key] = value);
    }
    let end = |description: &str| {
        let mut end = number.clone();
        (end["type"], end["description"]) = (json!("number"), json!(description));
        end
    };
    let ramp = json!({
        "type": "object",
        "properties": {
            "from": end("The value at the start of the stage."),
            "to": end("The value at its last step, which holds afterwards."),
        },
        "required": ["from", "to"],
        "additionalProperties": false,
    });
    keys.insert("anyOf".to_owned(), json!([number, ramp]));
}
