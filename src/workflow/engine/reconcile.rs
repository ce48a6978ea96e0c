//! Compares what a case asks for with what its folder holds: what stands, what is to be done
//! again, and what may not change.
//!
//! | change | outcome |
//! |---|---|
//! | more `steps`, or more `pore_volumes` | the run goes on; checkpoint stages and analyses that follow it are redone |
//! | the `steps` of a run whose `until` has been met | nothing changes |
//! | the `steps` of a run with a ramp | refused |
//! | an analysis, or `checkpoint_every` | the analysis is redone; the interval just applies |
//! | an analysis has a newer revision | it is redone if its inputs remain, and else stands |
//! | an analysis is left out | its folder stays |
//! | anything in a stage that has not begun | free |
//! | anything else | refused |

use serde_yaml::{Mapping, Value};

use crate::error::Result;
use crate::workflow::folder::{CaseRecord, Recipe, StageRecord};
use crate::workflow::plan::{Case, differences, spell};
use crate::workflow::preflight::{Inputs, input_of};
use crate::workflow::stages::{Action, Run};

/// Where a run's recipe names the code that a program has added to it.
const OWN_DRIVERS: &str = "own_drivers";
const OBSERVERS: &str = "observers";

/// The recipe of each stage, or else the index of a stage whose input file is needed but gone.
pub fn recipes(case: &Case, inputs: &Inputs, record: &CaseRecord) -> Result<Vec<Recipe>, usize> {
    let mut recipes: Vec<Recipe> = Vec::new();
    for (index, stage) in case.stages.iter().enumerate() {
        let (name, kind) = (stage.name.as_str(), stage.action.kind());
        let place = format!("stages.{name}.{kind}");
        let mut own = spell(&stage.action)[kind]
            .as_mapping()
            .cloned()
            .unwrap_or_default();
        if let Action::Run(run) = &stage.action {
            own.retain(|key, _| key != "steps" && key != "checkpoint_every");
            let drivers = Vec::from_iter(run.own_drivers.iter().map(|own| own.name.clone()));
            let sums = Vec::from_iter(run.observers.iter().flat_map(|own| own.0.names()));
            for (key, names) in [(OWN_DRIVERS, drivers), (OBSERVERS, sums)] {
                own.extend((!names.is_empty()).then(|| (key.into(), spell(&names))));
            }
        }
        if let Some((key, _)) = input_of(stage) {
            let recorded = || record.get(name)?.recipe.settings[&place][key].as_str();
            let read = inputs
                .content(stage)
                .filter(|_| !inputs.is_set_aside(case, stage));
            let content = read.or_else(recorded).ok_or(index)?;
            // The content stands in for the path, also where that is in a section.
            if let Some((section, inner)) = key.split_once('.')
                && let Some(Value::Mapping(section)) = own.get_mut(section)
            {
                section.remove(inner);
            }
            own.insert(key.into(), content.into());
        }

        let steps = match &stage.action {
            Action::Run(run) => steps_that_count(run, &place, record.get(name)),
            _ => 0,
        };
        let mut settings = Mapping::new();
        if let Action::Quench(_) = stage.action {
            settings.insert("seed".into(), case.seed.into());
            settings.insert("lattice.size".into(), spell(&case.shape.sides()));
            settings.insert("model".into(), spell(&case.model));
        }
        settings.insert(place.into(), own.into());

        let source = case.resolved[index].source;
        recipes.push(Recipe {
            kind: kind.into(),
            source: source.map(|source| case.stages[source].name.to_string()),
            steps_before: source.map_or(0, |s| recipes[s].steps_before + recipes[s].steps),
            pore_volumes_before: source.map_or(Vec::new(), |source| {
                let before = recipes[source].pore_volumes_before.iter().copied();
                before
                    .chain(pore_volumes(&case.stages[source].action))
                    .collect()
            }),
            steps,
            settings: Value::Mapping(settings),
            revisions: match &stage.action {
                Action::Analysis(analysis) => analysis.revisions(),
                _ => inputs
                    .of(stage)
                    .map(|file| file.reader.clone())
                    .unwrap_or_default(),
            },
            archive: inputs.of(stage).and_then(|file| file.archive.clone()),
        });
    }
    Ok(recipes)
}

/// The `steps` of a run, or those of its `record` if its `until` has ended it under those, and would
/// end it at the same step under these.
fn steps_that_count(run: &Run, place: &str, record: Option<&StageRecord>) -> u64 {
    let stands = |old: &&StageRecord| {
        old.condition_met == Some(true)
            && old.recipe.settings[place]["until"] == spell(&run.until)
            && run.ramps.is_empty()
            && run.steps >= old.step.saturating_sub(old.first_step)
    };
    record
        .filter(stands)
        .map_or(run.steps, |old| old.recipe.steps)
}

fn pore_volumes(action: &Action) -> Option<f64> {
    match action {
        Action::Run(run) => run.until?.pore_volumes,
        _ => None,
    }
}

/// What stands of a record under the case's workflow, for a reader who has neither its input files
/// nor the code that a program has added to it.
pub fn standing(case: &Case, record: &CaseRecord) -> CaseRecord {
    let mut known = case.clone();
    let mut recipes = loop {
        match recipes(&known, &Inputs::default(), record) {
            Ok(recipes) => break recipes,
            Err(not_begun) => known.stages.truncate(not_begun),
        }
    };
    for (stage, recipe) in known.stages.iter().zip(&mut recipes) {
        let place = format!("stages.{}.run", stage.name);
        // An average's defaults may be those of a shorter run, which the workflow does not show.
        for key in [OWN_DRIVERS, OBSERVERS, "average"] {
            let recorded = record.get(stage.name.as_str());
            if let Some(names) = recorded.and_then(|own| own.recipe.settings[&place].get(key)) {
                recipe.settings[&place][key] = names.clone();
            }
        }
    }
    Amendment::new(&known, &recipes, record).kept
}

/// How a case's folder must change to serve its plan.
#[derive(Default)]
pub struct Amendment {
    /// The stages that stand, go on, or await their replacement.
    pub kept: CaseRecord,
    /// The analyses that the workflow no longer has.
    pub dropped: Vec<String>,
    /// The runs whose number of steps changes, in words.
    pub extensions: Vec<String>,
    /// The changes that would make saved work wrong, in words. Nothing may be done if there are any.
    pub conflicts: Vec<String>,
}

impl Amendment {
    pub fn new(case: &Case, recipes: &[Recipe], record: &CaseRecord) -> Self {
        let mut amendment = Self::default();
        for old in &record.stages {
            let index = case
                .stages
                .iter()
                .position(|stage| stage.name.as_str() == old.name);
            let has_ramp = index.is_some_and(|index| {
                matches!(&case.stages[index].action, Action::Run(run) if !run.ramps.is_empty())
            });
            amendment.consider(old, index.map(|index| &recipes[index]), has_ramp);
        }
        amendment
    }

    fn consider(&mut self, old: &StageRecord, new: Option<&Recipe>, has_ramp: bool) {
        let (name, was) = (&old.name, &old.recipe);
        let marked = |outdated| StageRecord {
            outdated,
            ..old.clone()
        };
        if new.is_some_and(|new| new.asks_the_same(was)) {
            return self.kept.put(marked(false));
        }
        if was.kind == "analysis" && new.is_none_or(|new| new.kind == was.kind) {
            self.dropped.extend(new.is_none().then(|| name.clone()));
            return self.kept.put(marked(true));
        }
        let Some(new) = new.filter(|new| new.kind == was.kind) else {
            let conflict = format!("stages.{name}: this {} stage is no longer there", was.kind);
            return self.conflicts.push(conflict);
        };

        for change in differences(&was.settings, &new.settings) {
            let is_raised = (change.before.as_f64().zip(change.after.as_f64()))
                .is_some_and(|(before, after)| after > before);
            match is_raised && change.key.ends_with(".run.until.pore_volumes") {
                true => self.extensions.push(change.to_string()),
                false => self.conflicts.push(change.to_string()),
            }
        }
        if let (Some(before), Some(after)) = (&was.source, &new.source)
            && before != after
        {
            self.conflicts
                .push(format!("stages.{name} starts from: {before} → {after}"));
        }
        if was.kind != "run" {
            return self.kept.put(marked(true));
        }

        if new.steps_before != was.steps_before {
            self.conflicts.push(format!(
                "stages.{name} has begun after {} steps, and would begin after {}",
                was.steps_before, new.steps_before
            ));
        }
        if new.pore_volumes_before != was.pore_volumes_before {
            self.conflicts.push(format!(
                "stages.{name} has begun after {:?} pore volumes, and would begin after {:?}",
                was.pore_volumes_before, new.pore_volumes_before
            ));
        }
        if new.steps != was.steps {
            let change = format!("stages.{name}.run.steps: {} → {}", was.steps, new.steps);
            match old.step.saturating_sub(old.first_step) {
                done if done > new.steps => self
                    .conflicts
                    .push(format!("{change}, but {done} are done")),
                _ if has_ramp => self.conflicts.push(format!(
                    "{change}, which would change the past of its ramp; add a stage after it"
                )),
                _ => self.extensions.push(change),
            }
        }
        self.kept.put(StageRecord {
            recipe: new.clone(),
            finished: false,
            condition_met: None,
            ..old.clone()
        });
    }
}
