//! The solids of a case's quenches, as `check` builds them.

use std::collections::HashSet;

use super::memory::at_hand;
use crate::analysis::has_path_along;
use crate::initial::Solids;
use crate::kernel::{Flux, Force};
use crate::lattice::{Medium, Region};
use crate::parallel::World;
use crate::simulation::solid_media;
use crate::workflow::plan::{Case, Plan};
use crate::workflow::stages::{Action, quench_of};

/// The most different solids and forces of a plan that are searched for a path.
const MOST_SEARCHES: usize = 40;

/// The media of a case's whole box, unless it is too large to try.
pub fn whole_media(case: &Case, solids: &Solids) -> Option<Vec<Medium>> {
    let fits = at_hand().is_none_or(|free| free > 8.0 * case.shape.sites() as f64);
    let whole = (case.shape, &Region::whole(&case.shape));
    fits.then(|| solid_media(&World::single(), solids, case.seed, whole, Vec::new()).ok())?
}

/// A warning for each force that can drive no flow through its solids.
pub fn blocked_flows(plan: &Plan) -> Vec<String> {
    let (mut warnings, mut searched) = (Vec::new(), HashSet::new());
    for case in &plan.cases {
        for (stage, resolved) in case.stages.iter().zip(&case.resolved) {
            let Action::Run(run) = &stage.action else {
                continue;
            };
            let drivers = resolved
                .last_dynamics
                .drivers
                .or(&resolved.dynamics.drivers);
            let force = (run.drivers.force.and(drivers.force).map(Force::vector)).or(run
                .drivers
                .flux
                .and(drivers.flux)
                .map(Flux::vector));
            let solids =
                quench_of(&case.stages, resolved).and_then(|quench| quench.solids.as_ref());
            let Some((force, solids)) = force.zip(solids) else {
                continue;
            };
            let is_random = |seed: Option<u64>| seed.is_none().then_some(case.seed);
            let seed = solids
                .spheres
                .as_ref()
                .and_then(|spheres| is_random(spheres.seed));
            let search = format!(
                "{solids:?} {seed:?} {} {:?}",
                case.shape,
                force / force.norm()
            );
            if searched.len() < MOST_SEARCHES
                && searched.insert(search)
                && whole_media(case, solids).is_some_and(|m| !has_path_along(case.shape, &m, force))
            {
                let remedy = match solids.mask {
                    Some(_) => {
                        ". Check which labels are solid; if the image's faces do not match, `mirror` it"
                    }
                    None => "",
                };
                warnings.push(format!(
                    "no pore path spans the periodic box along the force of the stage `{}`, so \
                     nothing can flow{remedy}",
                    case.folder.join(stage.name.as_str()).display()
                ));
            }
        }
    }
    warnings
}
