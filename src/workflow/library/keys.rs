//! The keys of the workflow language, given to a [`Simulation`] by a program.

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_yaml::with::singleton_map_recursive;

use crate::error::{Error, Result};
use crate::kernel::{DriverSet, DynamicsChange, KernelKind};
use crate::model::ModelChange;
use crate::simulation::Simulation;
use crate::workflow::keys::drivers_can_be_off;
use crate::yaml::{LANGUAGE, Node, Reader, Schema, Source, Switch};

/// Reads `keys` as a workflow's section of the type `T`, with the same spellings and messages.
pub fn read_keys<T: JsonSchema + DeserializeOwned>(keys: &serde_json::Value) -> Result<T> {
    let reader = Reader {
        folder: Path::new(""),
        complete: true,
        language: LANGUAGE,
    };
    let (tree, schema) = (Node::given(keys), Schema::of::<T>());
    let clean = (reader.read(&tree, &schema))
        .map_err(|fault| Source::given("keys", keys, &[]).error(fault))?;
    let switches = Switch::all_in(&tree, &schema);
    (switches.iter().filter_map(Switch::warning)).for_each(|warning| log::warn!("{warning}"));
    singleton_map_recursive::deserialize(clean).map_err(|cause| Error::Input(cause.to_string()))
}

/// What can change between two steps.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(transform = drivers_can_be_off)]
struct DynamicsKeys {
    /// The parameters that change.
    #[serde(default)]
    model: ModelChange,
    #[serde(flatten)]
    drivers: DriverSet,
    /// The seed of the coming steps.
    seed: Option<u64>,
    /// The kernel of the coming steps.
    kernel: Option<KernelKind>,
}

impl Simulation {
    /// Changes any of `model`, `force`, `flux`, `shear`, `inject`, `seed` and `kernel`, as a workflow
    /// spells them. `false` ends a driver.
    ///
    /// ```
    /// # use amphigas::{Mixture, Shape, Simulation};
    /// # let mut fluid = Simulation::quench(Shape::new(&[4, 4])?, Mixture::new(0.2, 0.2, 0.0)?, 1);
    /// fluid.set_keys(&serde_json::json!({"model": {"beta": "1/4"}, "force": {"x": 1e-4}}))?;
    /// assert_eq!(fluid.model().beta, 0.25);
    /// # Ok::<(), amphigas::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a key or a value is not valid. Then nothing changes.
    pub fn set_keys(&mut self, keys: &serde_json::Value) -> Result<()> {
        let keys: DynamicsKeys = read_keys(keys)?;
        self.change(&DynamicsChange {
            seed: keys.seed,
            model: keys.model,
            drivers: keys.drivers,
            own_drivers: Vec::new(),
        })?;
        self.set_kernel(keys.kernel.unwrap_or(self.kernel()));
        Ok(())
    }
}
