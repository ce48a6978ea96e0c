//! Test vectors for other programs: small states with all that follows from them without a random
//! number. `docs/checking.md` has their layout.

use std::collections::BTreeMap;

use bytemuck::cast;
use serde_json::{Value, json};

use crate::error::Result;
use crate::kernel::{KernelKind, SetOutcomes, outcomes};
use crate::lattice::{Director, Lattice, Shape, Site, Species, Vector};
use crate::model::directors::most_likely_director;
use crate::model::weights::concentration;
use crate::model::{Collision, DipoleSource, Fields, Model, Reading};
use crate::random::split_mix;
use crate::simulation::Simulation;

/// The version of the layout.
const FORMAT_VERSION: u32 = 1;

/// How far a field, a drive or an energy may be off, as a share of 1 plus the largest in its list.
const FIELD_TOLERANCE: f64 = 1e-9;

/// How far a probability may be off. Ties at α = 10⁶ are rounded at about 10⁻⁸.
const PROBABILITY_TOLERANCE: f64 = 1e-6;

/// The most outcomes that a chosen site may have in any set, which keeps the file small.
const MOST_OUTCOMES: usize = 60;

/// A state and a model to take it through a step.
struct Case {
    name: String,
    about: String,
    model: Model,
    has_amphiphiles: bool,
    has_walls: bool,
}

impl Case {
    fn new(name: &str, about: &str, model: Model) -> Self {
        Self {
            name: name.to_owned(),
            about: about.to_owned(),
            model,
            has_amphiphiles: true,
            has_walls: false,
        }
    }
}

fn cases(lattice: Lattice) -> Vec<Case> {
    let beta = if lattice.dimensions() == 2 { 0.1 } else { 0.01 };
    let warm = |reading: Reading| Model {
        beta,
        ..reading.model(lattice)
    };
    let (calibrated, destination) = (warm(Reading::Calibrated), warm(Reading::Destination));
    let readings = [
        Reading::Printed,
        Reading::Baseline,
        Reading::Calibrated,
        Reading::Destination,
    ];
    let mut cases = Vec::from(readings.map(|reading| {
        let about = format!("The reading `{reading}`, warm enough for many outcomes to count.");
        Case::new(&reading.to_string(), &about, warm(reading))
    }));
    let beside_walls = |name, model| Case {
        has_walls: true,
        ..Case::new(
            name,
            "Sites beside solids of either colour and of none.",
            model,
        )
    };
    cases.extend([
        Case::new(
            "scales",
            "No scale is 1 and no two are equal, so that a misplaced one shows.",
            Model {
                sigma: 1.25,
                dipole_source: DipoleSource::Site,
                dipole_scale: -0.75,
                gradient_scale: 0.375,
                dipolar_gradient_scale: Some(0.625),
                alignment_scale: 1.5,
                ..calibrated
            },
        ),
        Case::new(
            "zero-kappa",
            "Every A_i is zero, where sinh κ / κ is 0/0 and a director has no axis.",
            Model { epsilon: 0.0, zeta: 0.0, ..calibrated },
        ),
        Case::new(
            "large-kappa",
            "κ is far beyond 710, where exp, sinh and I0 overflow.",
            Model { beta: 1e4, ..calibrated },
        ),
        Case {
            has_amphiphiles: false,
            ..Case::new(
                "ties",
                "The Rothman-Keller limit, in which the best outcomes share the probability equally.",
                Model { beta: 1.0, alpha: 1e6, ..calibrated },
            )
        },
        beside_walls("walls", calibrated),
        beside_walls("walls-destination", destination),
    ]);
    if lattice == Lattice::Pfchc {
        let collision = Collision::GroupsAndPlanes;
        let about = "The three planes are listed before the three groups.";
        cases.push(Case::new(
            "planes",
            about,
            Model {
                collision,
                ..calibrated
            },
        ));
    }
    cases
}

/// The test vectors that `amphigas vectors` writes, as JSON text.
///
/// They are for any other program of this model, and are the same on every machine.
pub fn test_vectors() -> String {
    let (mut lattices, mut all) = (BTreeMap::new(), Vec::new());
    for sides in [&[5, 4][..], &[4, 3, 3]] {
        let shape = Shape::new(sides).expect("the box is valid");
        let (lattice, name) = (shape.lattice(), format!("{}d", sides.len()));
        let velocities = Vec::from_iter(lattice.velocities().iter().map(|c| c.0));
        lattices.insert(
            name,
            json!({"hops": lattice.hops(), "velocities": velocities}),
        );
        for (number, case) in (0..).zip(cases(lattice)) {
            all.push(work_out(&case, shape, number).expect("the cases are valid"));
        }
    }
    let vectors = json!({
        "format_version": FORMAT_VERSION,
        "field_tolerance": FIELD_TOLERANCE,
        "probability_tolerance": PROBABILITY_TOLERANCE,
        "lattices": lattices,
        "cases": all,
    });
    lay_out(&vectors, "") + "\n"
}

/// An irregular state, which is a fixed function of the `key`.
fn state(case: &Case, shape: Shape, key: u64) -> Result<(Simulation, Vec<Option<i8>>)> {
    let (lattice, mut count) = (shape.lattice(), 0);
    let mut below = |limit: u64| {
        count += 1;
        split_mix(key, count) % limit
    };
    // Each species takes one channel in six, or in 3D one in eight.
    let odds = 2 + 2 * lattice.dimensions() as u64;
    let species = &Species::ALL[..2 + usize::from(case.has_amphiphiles)];
    let (mut sites, mut directors) = (Vec::new(), Vec::new());
    for _ in 0..shape.sites() {
        let contents = (0..lattice.channels()).map(|_| species.get(below(odds) as usize).copied());
        let site = Site::from_iter(contents);
        for _ in site.channels_of(Species::Surfactant) {
            let mut vector = Vector::ZERO;
            vector.0[..lattice.dimensions()].fill_with(|| below(16) as f64 - 7.5);
            directors.push((vector / vector.norm()).to_f32());
        }
        sites.push(site);
    }
    // A wall across the box, with a step in it.
    let is_solid = |[x, y, _]: [usize; 3]| case.has_walls && (x == 0 || (x, y) == (1, 1));
    let colour = |n: usize| is_solid(shape.site(n)).then_some([3, 0, -2][n % 3]);
    let colours = Vec::from_iter((0..sites.len()).map(colour));
    let mut fluid = Simulation::from_arrays(shape, &sites, &directors, 0)?;
    fluid.add_solids(&colours)?;
    fluid.set_kernel(KernelKind::Reference);
    fluid.set_model(case.model)?;
    Ok((fluid, colours))
}

fn work_out(case: &Case, shape: Shape, key: u64) -> Result<Value> {
    let (lattice, model) = (shape.lattice(), &case.model);
    let (mut fluid, colours) = state(case, shape, key)?;
    let mut before = particles(&fluid);
    before["solid"] = colours.iter().map(|c| u8::from(c.is_some())).collect();
    before["wall_colour"] = colours.iter().map(|c| c.unwrap_or(0)).collect();

    let mut half = fluid.propagate();
    let (arrived, fields, drives) = (half.to_simulation(), half.fields(), half.drives());
    let mut sites = Vec::new();
    for (index, site) in arrived.populations().into_iter().enumerate() {
        let on_dipoles = &drives.on_dipoles[index * lattice.channels()..][..lattice.channels()];
        let sets = outcomes(lattice, model, site, drives.on_colour[index], on_dipoles)?;
        if sets
            .iter()
            .all(|set| set.populations.len() <= MOST_OUTCOMES)
        {
            sites.push((index, on_dipoles, sets));
        }
    }
    sites.sort_by_key(|(_, _, sets)| std::cmp::Reverse(interest(sets)));
    sites.truncate(if lattice.dimensions() == 2 { 6 } else { 3 });

    let site = |(index, on_dipoles, sets): &(usize, &[Vector], Vec<SetOutcomes>)| {
        let kappas = Vec::from_iter(on_dipoles.iter().map(|&a| concentration(model, a)));
        let peak = |&a: &Vector| (a.norm() > 1e-9).then(|| most_likely_director(model, a).0);
        let set = |set: &SetOutcomes| {
            json!({
                "channels": set.channels,
                "populations": Vec::from_iter(set.populations.iter().map(|site| site.0)),
                "energies": set.energies,
                "probabilities": set.probabilities,
            })
        };
        json!({
            "index": index,
            "on_colour": drives.on_colour[*index].0,
            "on_dipoles": Vec::from_iter(on_dipoles.iter().map(|a| a.0)),
            "kappas": kappas,
            "likeliest_directors": Vec::from_iter(on_dipoles.iter().map(peak)),
            "sets": Vec::from_iter(sets.iter().map(set)),
        })
    };
    let vectors =
        |of: fn(&Fields) -> Vector| Value::from_iter(fields.fields.iter().map(|at| of(at).0));
    let tensors = |of: fn(&Fields) -> [Vector; 3]| {
        Value::from_iter((fields.fields.iter()).map(|at| cast::<_, [[f64; 3]; 3]>(of(at))))
    };
    let dimensions = format!("{}d", lattice.dimensions());
    Ok(json!({
        "name": format!("{dimensions}-{}", case.name),
        "about": case.about,
        "lattice": dimensions,
        "size": shape.sides(),
        "model": every_key(model),
        "before": before,
        "propagated": particles(&arrived),
        "fields": rounded(json!({
            "scalar_director": fields.scalar_director,
            "colour": vectors(|at| at.colour),
            "dipolar": vectors(|at| at.dipolar),
            "colour_gradient": tensors(|at| at.colour_gradient.0),
            "dipolar_gradient": tensors(|at| at.dipolar_gradient.0),
        })),
        "sites": rounded(sites.iter().map(site).collect()),
    }))
}

/// How much a site's outcomes can tell: first the number that are likely, and then the number of
/// all. A set whose outcomes all have one weight tells nothing.
fn interest(sets: &[SetOutcomes]) -> (usize, usize) {
    let is_telling = |set: &&SetOutcomes| {
        (set.log_weights.iter()).any(|weight| (weight - set.log_weights[0]).abs() > 1e-3)
    };
    let all = || {
        sets.iter()
            .filter(is_telling)
            .flat_map(|set| &set.probabilities)
    };
    let likely = all().filter(|&&probability| probability > 1e-3);
    (likely.count(), all().count())
}

/// The directors are written in full, so that they read alike in single and in double precision.
fn particles(fluid: &Simulation) -> Value {
    let widened = |director: Director| director.map(f64::from);
    json!({
        "populations": Vec::from_iter(fluid.sites().map(|(site, _)| site.0)),
        "directors": Vec::from_iter(fluid.directors().into_iter().map(widened)),
    })
}

/// A model with those keys too that a checkpoint leaves out.
pub(super) fn every_key(model: &Model) -> Value {
    let mut keys = json!(model);
    keys["reading"] = json!(model.reading());
    keys["dipolar_gradient_scale"] = json!(model.dipolar_gradient_factor());
    keys["dipole_field"] = json!(model.dipole_field);
    keys["alignment_scale"] = json!(model.alignment_scale);
    keys
}

/// A value with its real numbers rounded to twelve digits.
fn rounded(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(rounded).collect(),
        Value::Object(keys) => keys
            .into_iter()
            .map(|(key, item)| (key, rounded(item)))
            .collect(),
        Value::Number(number) if number.is_f64() => {
            // Adding zero takes the sign from a negative one.
            let digits = format!("{:.11e}", number.as_f64().unwrap_or_default() + 0.0);
            json!(digits.parse::<f64>().ok())
        }
        other => other,
    }
}

/// JSON with a line for each key, and each list of numbers on one line.
fn lay_out(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let (lines, [open, close]): (Vec<_>, _) = match value {
        Value::Object(keys) => {
            let line =
                |(key, item): (&String, _)| format!("{}: {}", json!(key), lay_out(item, &inner));
            (keys.iter().map(line).collect(), ['{', '}'])
        }
        Value::Array(items) if items.iter().any(Value::is_object) => (
            items.iter().map(|item| lay_out(item, &inner)).collect(),
            ['[', ']'],
        ),
        _ => return value.to_string(),
    };
    format!(
        "{open}\n{inner}{}\n{indent}{close}",
        lines.join(&format!(",\n{inner}"))
    )
}
