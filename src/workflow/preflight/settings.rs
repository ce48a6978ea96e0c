//! Keys that a workflow gives, and that do not do what a reader would take them to do.

use clap::ValueEnum;
use serde_yaml::Value;

use super::inputs::Inputs;
use crate::kernel::DriverSet;
use crate::model::Reading;
use crate::workflow::plan::{Case, Plan, brief, differences, spell, spell_model};
use crate::workflow::stages::{Action, Resolved};
use crate::yaml::Switch;

/// The warnings about the keys of one case.
pub fn setting_warnings(plan: &Plan, case: &Case, inputs: &Inputs) -> Vec<String> {
    let (given, resolved) = (plan.given(case), inputs.resolve(case));
    // `stages.N.kind` says what the stage is, whatever its value.
    let switches = given.switches.iter().filter(|own| own.path.len() > 3);
    let of_switch = |own: &Switch| own.warning().or_else(|| still_on(own, case, &resolved));
    let mut all = Vec::from_iter(switches.filter_map(of_switch));
    all.extend(unused_physics(plan, case, inputs));
    all.extend(overridden_reading(&given.keys["model"], case));
    all.extend((0..resolved.len()).filter_map(|i| turned_shear(&given.keys, case, &resolved, i)));
    all
}

/// A section that is switched off, and that its stage has all the same.
fn still_on(switch: &Switch, case: &Case, resolved: &[Resolved]) -> Option<String> {
    let (Some(false), [_, index, kind, name]) = (switch.is_on, &switch.path[..]) else {
        return None;
    };
    let (key, index): (_, usize) = (&switch.key, index.parse().ok()?);
    if kind == "run" && DriverSet::KEYS.contains(&name.as_str()) {
        return spell(&resolved[index].dynamics.drivers).get(name).map(|_| {
            format!(
                "`{key}: false` leaves the {name} on, as it did in the version that began this \
                 run; to end the {name} there, choose another --out"
            )
        });
    }
    let cause = match case.stages[index].action {
        Action::Analysis(_) => "a stage that names no analysis does this one; name those you want",
        _ => "this stage has it by default; remove the key",
    };
    (spell(&case.stages[index])[kind].get(name))
        .map(|_| format!("`{key}: false` has no effect, because {cause}"))
}

/// Without a quench, the seed and the model at the top of the workflow give way to a file's.
fn unused_physics(plan: &Plan, case: &Case, inputs: &Inputs) -> Vec<String> {
    let Some((seed, model)) = inputs.start_of(case).filter(|_| !case.has_quench()) else {
        return Vec::new();
    };
    let (first, given) = (&case.stages[0], &plan.given(case).keys);
    let warning = |key: &str, used: String| {
        let name = &first.name;
        match first.action {
            Action::Restart(_) => format!(
                "`{key}` has no effect, because the stage `{name}` continues a checkpoint, with \
                 the value {used}; to change that, set `stages.{name}.restart.{key}`"
            ),
            _ => format!(
                "`{key}` has no effect, because the stage `{name}` analyses a run that was made \
                 with the value {used}"
            ),
        }
    };
    // Replicas derive their seeds from it.
    let lost_seed = (given["seed"].as_u64())
        .filter(|&asked| asked != seed && case.seed != seed)
        .map(|_| warning("seed", seed.to_string()));
    let lost_keys = (differences(&given["model"], &spell_model(&model)).into_iter())
        .filter(|key| !key.before.is_null())
        .map(|key| warning(&format!("model.{}", key.key), brief(&key.after)));
    lost_seed.into_iter().chain(lost_keys).collect()
}

/// A reading beside which every departure is spelled out as another reading has it. That comes of
/// changing the reading in a run folder's `workflow.yaml`.
fn overridden_reading(given: &Value, case: &Case) -> Option<String> {
    let (lattice, model) = (case.shape.lattice(), &case.model);
    let changes =
        |reading| differences(&spell(model), &spell(&model.with_reading(reading, lattice)));
    let is_same = |reading| {
        changes(reading)
            .iter()
            .all(|change| change.key == "reading")
    };
    let is_spelled_out = [
        "reading",
        "sign",
        "dipole_source",
        "dipole_scale",
        "gradient_scale",
    ]
    .iter()
    .all(|key| given.get(key).is_some());
    let other = Reading::value_variants()
        .iter()
        .copied()
        .find(|&other| is_same(other))?;
    (is_spelled_out && !is_same(model.reading())).then(|| {
        format!(
            "`model.reading: {}` has no effect, because the keys beside it override it with the \
             values of `{other}`; remove those",
            model.reading()
        )
    })
}

/// A new stress whose axes are left to their defaults, and are not those of the shear before it.
fn turned_shear(given: &Value, case: &Case, all: &[Resolved], index: usize) -> Option<String> {
    let keys = given["stages"][index]["run"].get("shear")?;
    let old = all[all[index].source?].last_dynamics.drivers.shear?;
    let new = all[index].last_dynamics.drivers.shear?;
    let axes = [
        ("along", old.along, new.along),
        ("flow", old.flow, new.flow),
    ];
    let (key, old, new) =
        (axes.into_iter()).find(|(key, old, new)| old != new && keys.get(key).is_none())?;
    Some(format!(
        "`stages.{}.run.shear` replaces the whole shear, so its `{key}` goes from {} to the \
         default {}; give the one that you mean",
        case.stages[index].name,
        old.name(),
        new.name()
    ))
}
