//! What `false` means for a driver. To leave its key out would leave it on.

use schemars::Schema;
use serde_json::json;

/// Gives each driver's key, in the schema of a section that has them, the value that ends it.
pub fn drivers_can_be_off(schema: &mut Schema) {
    let properties = &mut schema.ensure_object()["properties"];
    properties["force"]["x-off"] = json!({});
    properties["flux"]["x-off"] = json!({});
    properties["inject"]["x-off"] = json!({"width": 0});
    properties["shear"]["x-off"] = json!({"stress": 0.0});
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::DriverSet;

    #[test]
    fn every_driver_has_a_value_that_ends_it() {
        let mut schema = schemars::schema_for!(DriverSet);
        drivers_can_be_off(&mut schema);
        for &key in DriverSet::KEYS {
            let off = &schema.as_value()["properties"][key]["x-off"];
            let given: DriverSet = serde_json::from_value(json!({key: off})).unwrap();
            assert!(!given.is_empty() && given.after(&given).is_empty(), "{key}");
        }
    }
}
