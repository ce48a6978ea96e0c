//! The checked plan: a workflow with its flags applied, expanded into cases.

mod addition;
mod archive;
mod compositions;
mod ensemble;
mod naming;
mod paths;
mod point;
mod refinement;
mod setting;
mod spelling;
mod sweep;
#[cfg(test)]
mod tests;
mod windows;
mod workflow;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_yaml::Value;
use serde_yaml::with::singleton_map_recursive;

pub use self::addition::Addition;
pub use self::archive::Archive;
use self::ensemble::Ensemble;
pub use self::naming::Naming;
pub use self::paths::with_paths;
pub use self::point::Point;
use self::refinement::fit_lattice;
use self::setting::apply_flags;
pub use self::spelling::{
    brief, describe_dynamics, describe_parameters, describe_reading, differences, spell,
    spell_model,
};
use self::spelling::{shared, yaml_text};
use self::windows::Windows;
use self::workflow::CaseWorkflow;
pub use self::workflow::WorkflowSpec;
use crate::error::{Error, Problem, Result};
use crate::initial::Quench;
use crate::kernel::{Dynamics, KernelKind};
use crate::lattice::Shape;
use crate::model::Model;
use crate::storage::Header;
use crate::workflow::folder::CaseRecord;
use crate::workflow::stages::{Action, Resolved, Resolver, Stage, quench_of};
use crate::yaml::{self, Fault, LANGUAGE, Node, Reader, Schema, Source, Switch};

/// Everything that a workflow asks for. Only the files that it names remain to be checked.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The heading of the report.
    pub title: Option<String>,
    /// A paragraph under the report's heading.
    pub description: Option<String>,
    /// How many cases each point has.
    pub replicas: u32,
    /// The combinations of swept values; one, with no settings, if nothing is swept.
    pub points: Vec<Point>,
    /// The simulations, point by point and then replica by replica.
    pub cases: Vec<Case>,
    /// One for each point.
    given: Vec<Given>,
    /// The revision of the language in which its words are read.
    language: u32,
    naming: Naming,
    windows: Windows,
    /// What a Rust program has added to its stages, by their names.
    additions: Vec<(String, Addition)>,
    /// Where its relative paths start.
    folder: PathBuf,
    wording: u64,
    spelled: Value,
    source: Source,
    tree: Node,
}

/// What the workflow of one point says, before any default is filled in.
#[derive(Clone, Debug)]
pub struct Given {
    /// Its keys and values, in their proper spelling.
    pub keys: Value,
    /// The sections that it gives as one word.
    pub switches: Vec<Switch>,
}

/// One simulation.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// Its folder within the run folder, such as `beta=0.5/replica-001`; empty for a lone case.
    pub folder: PathBuf,
    /// Its index in [`Plan::points`].
    pub point: usize,
    /// Which replica of that point it is, from 0.
    pub replica: u32,
    /// Its own seed.
    pub seed: u64,
    /// The kernel, if the workflow names one.
    pub kernel: Option<KernelKind>,
    /// The box.
    pub shape: Shape,
    /// The model until a stage changes it.
    pub model: Model,
    /// The stages, in order.
    pub stages: Vec<Stage>,
    /// Where each starts, as far as that is known without reading a file.
    pub resolved: Vec<Resolved>,
}

impl Plan {
    /// Reads the workflow at `path`, changed by `sets` of the form `KEY=VALUE`.
    pub fn load(path: &Path, sets: &[String]) -> Result<Self> {
        let source = match paths::with_moved_inputs(path) {
            Some(text) => Source::decode(&path.display().to_string(), text.as_bytes(), sets)?,
            None => Source::open(path, sets)?,
        };
        Self::new(source, path.parent().unwrap_or(Path::new("")))
    }

    /// Reads a workflow that messages call `name`, and whose relative paths start at `folder`.
    pub fn from_text(
        name: &str,
        text: impl AsRef<[u8]>,
        folder: &Path,
        sets: &[String],
    ) -> Result<Self> {
        Self::new(Source::decode(name, text.as_ref(), sets)?, folder)
    }

    /// Reads a workflow whose relative paths start at `folder`.
    pub fn new(source: Source, folder: &Path) -> Result<Self> {
        Self::build(
            &source,
            folder,
            &Naming::default(),
            &Windows::default(),
            LANGUAGE,
        )
        .map_err(|fault| source.error(fault))
    }

    /// This plan, with the meanings that its words had in a revision of the language.
    pub fn in_language(&self, language: u32) -> Result<Self> {
        if language == self.language {
            return Ok(self.clone());
        }
        let plan = Self {
            language,
            ..self.clone()
        };
        plan.rebuilt(&plan.source, &plan.naming)
    }

    /// The revision of the language in which its words are read.
    pub fn language(&self) -> u32 {
        self.language
    }

    /// This plan, with its sweep's folders, and so its seeds, as an existing run has them.
    pub fn named_as(&self, naming: &Naming) -> Result<Self> {
        if naming.is_empty() || *naming == self.naming {
            return Ok(self.clone());
        }
        self.rebuilt(&self.source, naming)
    }

    /// The plan that a spelled-out workflow gives, in the place of this one.
    pub fn read_as(&self, spelled: &str) -> Result<Self> {
        self.rebuilt(
            &Source::decode(self.name(), spelled.as_bytes(), &[])?,
            &self.naming,
        )
    }

    /// A hash of the words that the user has given, and of the folder in which their paths start.
    pub fn wording(&self) -> u64 {
        self.wording
    }

    fn rebuilt(&self, source: &Source, naming: &Naming) -> Result<Self> {
        let plan = Self::build(source, &self.folder, naming, &self.windows, self.language);
        let mut plan = plan.map_err(|fault| source.error(fault))?;
        plan.wording = self.wording;
        for (stage, addition) in &self.additions {
            plan.add(stage, addition)?;
        }
        Ok(plan)
    }

    /// Adds a program's own code to the `run` stage with this name, in every case.
    pub fn add(&mut self, stage: &str, addition: &Addition) -> Result<()> {
        let add = |case: &Case| {
            let mut case = case.clone();
            addition.add_to(&mut case.stages, stage)?;
            let case = case.with_stages_resolved();
            let mut all = case.resolved.iter();
            all.try_for_each(|own| own.dynamics.check_own_drivers(case.shape))?;
            Ok(case)
        };
        self.cases = self.cases.iter().map(add).collect::<Result<_>>()?;
        self.additions.push((stage.to_owned(), addition.clone()));
        Ok(())
    }

    /// The folder's name for each swept value.
    pub fn naming(&self) -> &Naming {
        &self.naming
    }

    /// The names in a run of this plan that has recorded only its cases' `folders`.
    pub fn naming_from(&self, folders: &[&Path]) -> Option<Naming> {
        let skipped = usize::from(self.points[0].name.is_some());
        self.naming.clone().read_from(folders, skipped)
    }

    fn build(
        source: &Source,
        folder: &Path,
        naming: &Naming,
        windows: &Windows,
        language: u32,
    ) -> Result<Self, Fault> {
        static SCHEMA: LazyLock<Schema> = LazyLock::new(Schema::of::<WorkflowSpec>);
        let schema = &*SCHEMA;
        let lenient = Reader {
            folder,
            complete: false,
            language,
        };
        let mut tree = yaml::parse(source)?;
        if tree.is_empty() {
            return Err(Fault::new(
                tree.place,
                "the workflow is empty; write one to start from with `amphigas new`",
            ));
        }
        let flags = apply_flags(&mut tree, yaml::parse_flags(source)?, schema, lenient)?;
        let mut ensemble = Ensemble::take(&mut tree, schema, lenient)?;
        let naming = ensemble.adopt(naming);
        ensemble.check_flags(&flags)?;
        let base = lenient.read(&tree, schema)?;

        let points = ensemble.points();
        let read = |point: &Point| {
            let fit = |keys: &mut Value| fit_lattice(keys, point, &base);
            read_point(&point.apply(&tree)?, schema, lenient, fit, |stage| {
                windows.apply(&point.folder, stage)
            })
            .map_err(|fault| point.blame(fault))
        };
        let (workflows, given): (Vec<_>, _) = points.iter().map(read).collect::<Result<_, _>>()?;
        let cases = points.iter().zip(&workflows).enumerate();
        let mut spelled = shared(workflows.iter().map(spell), base.clone());
        leave_averages_to_each_case(&mut spelled, &base, &workflows);
        if !workflows.iter().any(|own| has_quench(&own.stages)) {
            leave_physics_to_the_files(&mut spelled, &base);
        }
        Ok(Self {
            title: workflows[0].title.clone(),
            description: workflows[0].description.clone(),
            replicas: ensemble.replicas,
            cases: cases
                .flat_map(|(index, (point, workflow))| ensemble.cases(index, point, workflow))
                .collect(),
            given,
            language,
            spelled: ensemble.spell(spelled),
            points,
            naming,
            windows: windows.clone(),
            additions: Vec::new(),
            folder: folder.to_owned(),
            wording: source.hash(&std::path::absolute(folder.join(".")).unwrap_or_default()),
            source: source.clone(),
            tree,
        })
    }

    /// The workflow's file name, as the user gave it.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The workflow's `seed`, from which the cases derive theirs.
    pub fn seed(&self) -> u64 {
        self.spelled["seed"].as_u64().unwrap_or(self.cases[0].seed)
    }

    /// The kernel, if the workflow names one.
    pub fn kernel(&self) -> Option<KernelKind> {
        self.cases[0].kernel
    }

    /// Names the kernel that a job has chosen, so that the spelled workflow repeats the run.
    pub fn name_kernel(&mut self, kernel: KernelKind) {
        self.spelled["kernel"] = spell(&kernel);
        self.cases
            .iter_mut()
            .for_each(|case| case.kernel = Some(kernel));
    }

    /// Whether another plan has the same simulations, whatever its kernel.
    pub fn has_cases_of(&self, other: &Self) -> bool {
        let with_ours = |case: &Case| Case {
            kernel: self.kernel(),
            ..case.clone()
        };
        other
            .cases
            .iter()
            .map(with_ours)
            .eq(self.cases.iter().cloned())
    }

    /// Whether `case` has its reading by name, and not by default.
    pub fn names_reading(&self, case: &Case) -> bool {
        !self.given(case).keys["model"]["reading"].is_null()
    }

    /// What the workflow says of `case`.
    pub fn given(&self, case: &Case) -> &Given {
        &self.given[case.point]
    }

    /// The workflow with every default and override spelled out, and every path absolute. Reading
    /// it gives this plan again. A default that differs between cases is left to each case.
    pub fn to_yaml(&self) -> String {
        yaml_text(&self.spelled)
    }

    /// The error for a problem that came to light in `case`, showing the line of its key.
    pub fn error(&self, case: &Case, problem: Problem) -> Error {
        let point = &self.points[case.point];
        let fault = match point.apply(&self.tree) {
            Ok(tree) => point.blame(tree.fault(&problem.path, problem.message)),
            Err(fault) => fault,
        };
        self.source.error(fault)
    }
}

/// Takes out of a `spelled` workflow each `average` that the `given` one lacks and that differs between
/// the cases. What they have in common would be completed by other defaults than a shear's.
fn leave_averages_to_each_case(spelled: &mut Value, given: &Value, cases: &[CaseWorkflow]) {
    let stages = spelled.get_mut("stages").and_then(Value::as_sequence_mut);
    for (index, stage) in stages.into_iter().flatten().enumerate() {
        let mut averages = cases
            .iter()
            .map(|case| match &case.stages.get(index)?.action {
                Action::Run(run) => run.average.as_ref(),
                _ => None,
            });
        let first = averages.next().flatten();
        if given["stages"][index]["run"]["average"].is_null()
            && averages.any(|other| other != first)
            && let Some(run) = stage.get_mut("run").and_then(Value::as_mapping_mut)
        {
            run.shift_remove("average");
        }
    }
}

fn has_quench(stages: &[Stage]) -> bool {
    (stages.iter()).any(|stage| matches!(stage.action, Action::Quench(_)))
}

/// Keeps of a `spelled` workflow's seed and model only what the `given` one has. Without a quench
/// they come from its files, so the defaults would not be the values that are used.
fn leave_physics_to_the_files(spelled: &mut Value, given: &Value) {
    for key in ["seed", "model"] {
        match (given.get(key), spelled.as_mapping_mut()) {
            (Some(value), Some(top)) => drop(top.insert(key.into(), value.clone())),
            (None, Some(top)) => drop(top.shift_remove(key)),
            (_, None) => {}
        }
    }
}

/// The workflow of one point, whose settings are in `tree`. Its keys are shown to `fit`, and each
/// stage that gives no `average.every` to `amend`.
fn read_point(
    tree: &Node,
    schema: &Schema,
    reader: Reader,
    fit: impl Fn(&mut Value),
    amend: impl Fn(&mut Stage),
) -> Result<(CaseWorkflow, Given), Fault> {
    let mut clean = Reader {
        complete: true,
        ..reader
    }
    .read(tree, schema)?;
    fit(&mut clean);
    let spec: WorkflowSpec = singleton_map_recursive::deserialize(clean.clone())
        .map_err(|error| Fault::new(tree.place, error.to_string()))?;
    let mut workflow =
        (spec.check()).map_err(|problem| tree.fault(&problem.path, problem.message))?;
    for (index, stage) in workflow.stages.iter_mut().enumerate() {
        if clean["stages"][index]["run"]["average"]["every"].is_null() {
            amend(stage);
        }
    }
    let given = Given {
        keys: clean,
        switches: Switch::all_in(tree, schema),
    };
    Ok((workflow, given))
}

impl Case {
    /// Resolves the stages, with the header of each one's checkpoint file where that is known.
    pub fn resolve<'a>(&self, file: impl Fn(&Stage) -> Option<&'a Header>) -> Vec<Resolved> {
        let start = Dynamics::new(self.seed, self.model);
        let mut resolver = Resolver::new(self.shape.lattice(), start);
        (self.stages.iter()).for_each(|stage| resolver.push(stage, file(stage)));
        resolver.resolved
    }

    /// The lattice spacing in metres of a stage's state. A mask gives it as the workflow now stands;
    /// that of a state from a file is in the `record` of the stage that has read the file.
    pub fn spacing(&self, resolved: &Resolved, record: &CaseRecord) -> Option<f64> {
        match quench_of(&self.stages, resolved).and_then(Quench::mask) {
            Some(mask) => mask.spacing(),
            None => {
                record
                    .get(self.stages[resolved.origin?].name.as_str())?
                    .spacing
            }
        }
    }

    fn with_stages_resolved(self) -> Self {
        Self {
            resolved: self.resolve(|_| None),
            ..self
        }
    }

    /// Whether it makes a state of its own, and so uses its seed and its model.
    pub fn has_quench(&self) -> bool {
        has_quench(&self.stages)
    }

    /// A workflow of this case alone, with its own seeds.
    pub fn to_yaml(&self) -> String {
        let mut spelled = spell(&CaseWorkflow {
            title: None,
            description: None,
            seed: self.seed,
            kernel: self.kernel,
            shape: self.shape,
            model: self.model,
            stages: self.stages.clone(),
        });
        if !self.has_quench() {
            leave_physics_to_the_files(&mut spelled, &Value::Null);
        }
        yaml_text(&spelled)
    }
}
