//! Whether each flood has open fluid at its inlet, and a way through its rock.

use std::collections::HashSet;

use super::pores::whole_media;
use crate::analysis::has_path_along;
use crate::error::Result;
use crate::initial::solids_by_layer;
use crate::lattice::Region;
use crate::workflow::plan::Plan;
use crate::workflow::stages::{Action, never, quench_of};

/// The most different rocks and slabs of a plan that are looked at. A stage checks its own slab too.
const MOST_SEARCHES: usize = 40;

/// Refuses a slab that lies in the rock, and pore volumes that no path lets through.
pub fn check_floods(plan: &Plan) -> Result<()> {
    let mut searched = HashSet::new();
    for case in plan.cases.iter().filter(|case| case.replica == 0) {
        for (index, (stage, resolved)) in case.stages.iter().zip(&case.resolved).enumerate() {
            let solids =
                quench_of(&case.stages, resolved).and_then(|quench| quench.solids.as_ref());
            let (Action::Run(run), Some(inject), Some(solids)) =
                (&stage.action, resolved.dynamics.drivers.inject, solids)
            else {
                continue;
            };
            let (shape, awaits) = (
                case.shape,
                run.until.is_some_and(|own| own.pore_volumes.is_some()),
            );
            let search = format!(
                "{solids:?} {shape} {:?} {} {awaits}",
                inject.along, inject.width
            );
            let is_new = searched.len() < MOST_SEARCHES && searched.insert(search);
            let Some(media) = is_new.then(|| whole_media(case, solids)).flatten() else {
                continue;
            };
            let refuse = |key: &str, problem: crate::error::Problem| {
                plan.error(case, problem.within(&format!("stages.{index}.run.{key}")))
            };
            let layers = solids_by_layer(&media, (shape, &Region::whole(&shape)), inject.along);
            (inject.check_slab(shape, &layers)).map_err(|problem| refuse("inject", problem))?;
            if awaits && !has_path_along(shape, &media, inject.layers(shape).normal()) {
                let words = "no path of pores leads through the rock; check which sites are solid";
                return Err(refuse("until", never(words)));
            }
        }
    }
    Ok(())
}
