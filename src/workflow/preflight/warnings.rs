//! Settings and files that are valid, and will not do what a user may expect of them.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::bytes;
use super::inputs::{InputFile, Inputs, input_of};
use super::settings::setting_warnings;
use super::shear::shear_warnings;
use super::slabs::slab_warnings;
use crate::analysis::diagonal_gaps_words;
use crate::initial::{Pattern, Quench, ShellAlignment, State};
use crate::lattice::Species;
use crate::workflow::analyses::Steps;
use crate::workflow::plan::Plan;
use crate::workflow::stages::Action;
use crate::yaml::are_nearly_equal;

/// Chunks that take more memory than this while they are read are worth storing otherwise.
const LARGE_CACHE: u64 = 256 << 20;

/// Each warning of a plan, once. The log, `check` and the report all give them.
pub fn plan_warnings(plan: &Plan, inputs: &Inputs) -> Vec<String> {
    let mut all = shear_warnings(plan, inputs);
    all.extend(slab_warnings(plan, inputs));
    all.extend(inputs.warnings().cloned());
    all.extend(nearly_equal_values(plan));
    for case in &plan.cases {
        all.extend(setting_warnings(plan, case, inputs));
        for (stage, resolved) in case.stages.iter().zip(&*inputs.resolve(case)) {
            match &stage.action {
                Action::Run(_) => {
                    all.extend(resolved.dynamics.model.warnings(case.shape.lattice()))
                }
                Action::Quench(quench) => {
                    let place = format!("stages.{}.quench", stage.name);
                    let file = input_of(stage).map(|(_, path)| path).zip(inputs.of(stage));
                    all.extend(quench_warnings(&place, quench, file));
                }
                Action::Analysis(spec) if spec.steps != Steps::All && !spec.reads().uses_steps => {
                    all.push(format!(
                        "`stages.{}.analysis.steps` has no effect, because none of the stage's \
                         analyses reads those snapshots; fits to the averages take `from` and `to`",
                        stage.name
                    ));
                }
                Action::Analysis(_) | Action::Checkpoint(_) | Action::Restart(_) => {}
            }
        }
    }
    let mut seen = HashSet::new();
    all.retain(|warning| seen.insert(warning.clone()));
    all
}

/// A warning for each swept key that has two values which only rounding tells apart.
fn nearly_equal_values(plan: &Plan) -> Vec<String> {
    let mut values = BTreeMap::<&str, Vec<f64>>::new();
    let swept = plan.points.iter().flat_map(|point| point.varied());
    for setting in swept.filter(|own| own.value.is_f64()) {
        values
            .entry(&setting.key)
            .or_default()
            .extend(setting.value.as_f64());
    }
    let warning = |(key, mut values): (&str, Vec<f64>)| {
        values.sort_by(f64::total_cmp);
        let &[a, b] = values
            .array_windows()
            .find(|&&[a, b]| a != b && are_nearly_equal(a, b))?;
        Some(format!(
            "`sweep.{key}` has both {a} and {b}, which are nearly equal, and makes a case of each; remove one"
        ))
    };
    values.into_iter().filter_map(warning).collect()
}

/// The warnings of a quench whose keys are under `place`, and of the `file` that it has read.
pub fn quench_warnings(
    place: &str,
    quench: &Quench,
    file: Option<(&Path, &InputFile)>,
) -> Vec<String> {
    let of_file = file.map(|(path, content)| about_the_file(place, quench, path, content));
    [
        unused_sphere_keys(place, quench),
        Vec::from_iter(unused_directors(place, quench)),
        of_file.unwrap_or_default(),
    ]
    .concat()
}

fn unused_directors(place: &str, quench: &Quench) -> Option<String> {
    let State::Pattern(Pattern::Vesicle(vesicle)) = &quench.state else {
        return None;
    };
    (vesicle.shell != Species::Surfactant && vesicle.directors != ShellAlignment::Random).then(
        || {
            format!(
                "`{place}.vesicle.directors` has no effect, because the shell is not of surfactant"
            )
        },
    )
}

fn unused_sphere_keys(place: &str, quench: &Quench) -> Vec<String> {
    let spheres = quench
        .solids
        .as_ref()
        .and_then(|solids| solids.spheres.as_ref());
    let placed = spheres.filter(|spheres| !spheres.centres.is_empty());
    let keys = placed
        .into_iter()
        .flat_map(|s| [("seed", s.seed.is_some()), ("overlap", s.overlap)]);
    let warning = |(key, _)| {
        format!(
            "`{place}.solids.spheres.{key}` has no effect, because `centres` places every sphere"
        )
    };
    keys.filter(|(_, is_given)| *is_given)
        .map(warning)
        .collect()
}

/// What is surprising in a quench's mask or state.
fn about_the_file(place: &str, quench: &Quench, path: &Path, content: &InputFile) -> Vec<String> {
    let (path, mut warnings) = (path.display(), Vec::new());
    if let Some(solids) = quench
        .solids
        .as_ref()
        .filter(|solids| solids.mask.is_some())
    {
        if content.rock.solid_sites == 0 {
            warnings.push(format!(
                "the mask {path} has no solid site; mark fluid with 0, and solid with 1 or 255"
            ));
        } else if content.has_wall_colours && solids.colour != 0 {
            warnings.push(format!(
                "`{place}.solids.colour` has no effect on the solids of {path}, which have the \
                 colours of its /wall_colour; remove that dataset to set them here"
            ));
        }
    }
    warnings.extend((content.doubts.iter()).map(|doubt| format!("the mask {path} {doubt}")));
    if content.rock.diagonal_gaps > 0 {
        warnings.push(diagonal_gaps_words(
            &format!("the solids of {path}"),
            content.rock.diagonal_gaps,
        ));
    }
    if content.cache_bytes > LARGE_CACHE {
        warnings.push(format!(
            "the chunks of {path} take {} of memory while it is read; store it in chunks that \
             are thin along z",
            bytes(content.cache_bytes as f64)
        ));
    }
    warnings
}
