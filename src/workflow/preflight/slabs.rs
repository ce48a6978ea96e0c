//! What lies in the slabs of a shear.

use std::collections::HashSet;

use super::inputs::Inputs;
use super::pores::whole_media;
use crate::initial::{Pattern, Quench, Solids, State};
use crate::kernel::Shear;
use crate::lattice::Shape;
use crate::simulation::{buried_slab, buried_slab_words};
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, quench_of};

/// The most different rocks and shears of a plan whose slabs are looked at.
const MOST_SEARCHES: usize = 40;

/// A warning for each shear whose slab lies in a wall, or cuts the quench's droplet or vesicle.
pub fn slab_warnings(plan: &Plan, inputs: &Inputs) -> Vec<String> {
    let (mut warnings, mut searched) = (Vec::new(), HashSet::new());
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        let mut seen = HashSet::new();
        for (stage, resolved) in case.stages.iter().zip(&*inputs.resolve(case)) {
            let (Action::Run(_), Some(shear), Some(quench)) = (
                &stage.action,
                resolved
                    .last_dynamics
                    .drivers
                    .or(&resolved.dynamics.drivers)
                    .shear,
                quench_of(&case.stages, resolved),
            ) else {
                continue;
            };
            if !seen.insert((resolved.origin, shear.along as usize)) {
                continue;
            }
            let wall = quench.solids.as_ref().and_then(|solids| {
                let search = format!("{solids:?} {} {:?}", case.shape, shear.along);
                (searched.len() < MOST_SEARCHES && searched.insert(search))
                    .then(|| slab_in_a_wall(case, solids, shear))?
            });
            let found = wall
                .into_iter()
                .chain(body_on_a_slab(quench, shear, case.shape));
            warnings.extend(found.map(|words| format!("in the stage `{}`, {words}", stage.name)));
        }
    }
    warnings
}

fn slab_in_a_wall(case: &Case, solids: &Solids, shear: Shear) -> Option<String> {
    // A slit's wall starts at the first slab, so a large box need not be built to see that.
    if (solids.slit.as_ref()).is_some_and(|slit| slit.axis == shear.along) {
        return Some(buried_slab_words(shear, 0));
    }
    let is_slit_alone = solids.spheres.is_none() && solids.mask.is_none();
    let media = (!is_slit_alone).then(|| whole_media(case, solids))??;
    buried_slab(shear, case.shape, &media)
}

fn body_on_a_slab(quench: &Quench, shear: Shear, shape: Shape) -> Option<String> {
    let (body, centre, radius) = match &quench.state {
        State::Pattern(Pattern::Droplet(own)) => ("droplet", &own.centre, own.outer_radius()),
        State::Pattern(Pattern::Vesicle(own)) => {
            ("vesicle", &own.centre, own.radius + own.thickness / 2.0)
        }
        _ => return None,
    };
    let (axis, name) = (shear.along as usize, shear.along.name());
    let (side, middle) = (shape.size()[axis] as f64, centre.coordinates()[axis]);
    // In 2D the layers are nearer to each other than the sites within one.
    let reach = radius / shape.lattice().cell_volume();
    let slab = shear.slabs(shape).into_iter().find(|&slab| {
        let gap = (middle - slab as f64).abs();
        gap.min(side - gap) < reach
    })?;
    let between = shear.slabs(shape)[1] as f64 / 2.0;
    let remedy = if reach <= between {
        format!("give it a `centre` with {name} = {between}")
    } else {
        let least = 2.0 * (2.0 * reach).ceil();
        format!(
            "make the side along {name} at least {least} long, and put its `centre` at a quarter of that"
        )
    };
    Some(format!(
        "the {body} starts on the shear's slab at {name} = {slab}, where it is pushed along and \
         not sheared evenly; {remedy}"
    ))
}
