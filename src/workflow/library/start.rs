//! A new [`Simulation`] from the keys of the workflow language.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::keys::read_keys;
use crate::error::{Error, Problem, Result};
use crate::initial::{Pattern, Quench};
use crate::kernel::KernelKind;
use crate::lattice::Shape;
use crate::model::{Mixture, Model, ModelChange};
use crate::parallel::{Decomposition, World};
use crate::simulation::Simulation;
use crate::workflow::keys::Name;
use crate::workflow::plan::Case;
use crate::workflow::preflight::{
    Forecast, InputFile, Inputs, Memory, bytes, input_of, quench_warnings,
};
use crate::workflow::stages::{Action, Context, Stage, StageSpec};

/// The keys beside `quench`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct StartKeys {
    /// The periodic box, such as `{size: [32, 32, 32]}`.
    lattice: LatticeKeys,
    /// Decides every random number.
    #[serde(default)]
    seed: u64,
    /// The model's parameters, where they differ from the paper's canonical ones.
    #[serde(default)]
    model: ModelChange,
    /// The kernel.
    kernel: Option<KernelKind>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LatticeKeys {
    /// The sites along each side: three numbers for the PFCHC lattice, two for the triangular one.
    #[schemars(length(min = 2, max = 3), inner(range(min = 1, max = Shape::MAX_SIDE)))]
    size: Vec<usize>,
}

impl Simulation {
    /// A state at step 0 from `lattice` and `quench`, and any of `seed`, `model` and `kernel`, as a
    /// workflow spells them. Warnings go to [`log`].
    ///
    /// ```
    /// let fluid = amphigas::Simulation::from_keys(&serde_json::json!({
    ///     "lattice": {"size": [16, 16, 16]},
    ///     "model": {"beta": "1/4"},
    ///     "quench": {"droplet": {"radius": 4}},
    /// }))?;
    /// assert_eq!((fluid.step(), fluid.model().beta), (0, 0.25));
    /// # Ok::<(), amphigas::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a key is not valid, a file that one names cannot serve, or this process has too little
    /// memory to step the box. The message names the key.
    pub fn from_keys(keys: &Value) -> Result<Self> {
        let mut keys = keys.clone();
        let Some(quench) = keys.as_object_mut().and_then(|keys| keys.remove("quench")) else {
            let message = "this key is missing; give the state, such as {oil: 0.25, water: 0.25}";
            return Err(Problem::at("quench", message).into());
        };
        let keys: StartKeys = read_keys(&keys)?;
        let shape = Shape::new(&keys.lattice.size)
            .map_err(|error| Problem::at("lattice.size", error.to_string()))?;
        let (model, kernel) = (keys.model.check(shape.lattice())?, keys.kernel);
        let stage = quench_stage(quench, shape)?;
        let Action::Quench(quench) = &stage.action else {
            unreachable!("a stage does what its one key says");
        };
        check_memory(shape, quench, model, kernel.unwrap_or_default())?;
        let content = read_file(&stage, quench, shape)?;
        let file = input_of(&stage).map(|(_, path)| path).zip(content.as_ref());
        let warnings = quench_warnings("quench", quench, file);

        let mut simulation = Self::start(shape, quench, keys.seed)?;
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        simulation.set_kernel(kernel.unwrap_or_default());
        simulation.set_model(model).map(|()| simulation)
    }

    /// Checks that this process has the memory to step oil and water in such a box, before you
    /// make its [arrays](Self::from_arrays).
    ///
    /// # Errors
    /// If it has not.
    pub fn check_memory(shape: Shape) -> Result<()> {
        let quench = Quench::new(Pattern::Mixture(Mixture::new(0.25, 0.25, 0.0)?));
        let model = Model::canonical(shape.lattice());
        check_memory(shape, &quench, model, KernelKind::default())
    }
}

fn quench_stage(keys: Value, shape: Shape) -> Result<Stage> {
    let stage: StageSpec = read_keys(&json!({"name": "start", "quench": keys}))?;
    let first = Context {
        shape,
        earlier: &[],
        resolved: &[],
    };
    Ok(stage.check(&first)?)
}

/// Refuses a state whose steps this process cannot hold.
fn check_memory(shape: Shape, quench: &Quench, model: Model, kernel: KernelKind) -> Result<()> {
    let stage = |action: Action| Stage {
        name: Name::try_from(action.kind().to_owned()).expect("a kind of stage is a name"),
        action,
    };
    let actions = [
        Action::Quench(quench.clone()),
        Action::Run(read_keys(&json!({"steps": 1}))?),
    ];
    let mut case = Case {
        folder: PathBuf::new(),
        point: 0,
        replica: 0,
        seed: 0,
        kernel: None,
        shape,
        model,
        stages: actions.map(stage).into(),
        resolved: Vec::new(),
    };
    case.resolved = case.resolve(|_| None);
    let forecast = Forecast::new(&case, &Inputs::default(), kernel);
    let need = forecast.memory(&Decomposition::new(shape, 1)?, &[0]);
    match Memory::of(&World::single())?.per_rank() {
        Some(at_hand) if need > at_hand => Err(Error::Input(format!(
            "lattice.size: a {shape} lattice needs about {} of memory, but there is {}; use a \
             smaller lattice, or a workflow on several machines with MPI (AMPHIGAS_MEMORY_GIB \
             overrides the limit)",
            bytes(need),
            bytes(at_hand)
        ))),
        _ => Ok(()),
    }
}

/// Reads through the file of a quench, if it has one.
fn read_file(stage: &Stage, quench: &Quench, shape: Shape) -> Result<Option<InputFile>> {
    let Some((key, path)) = input_of(stage) else {
        return Ok(None);
    };
    let refusal = |message: String| Problem::at(key, message).within("quench").into();
    if !path.exists() {
        return Err(refusal(format!(
            "there is no file {}; a relative path starts at the current folder",
            path.display()
        )));
    }
    let read = InputFile::of_quench(quench, path, shape);
    read.map(Some).map_err(|error| refusal(error.to_string()))
}
