//! What a reader should know beside three of the verdicts. It is measured, and changes no verdict.

use super::claims::amplitude_left;
use super::judgement::short;
use super::samples::{Runs, Sample};
use crate::analysis::{Field, Profile};
use crate::error::Result;
use crate::initial::{Pattern, State, fill};
use crate::lattice::{Region, Species};
use crate::workflow::plan::Case;
use crate::workflow::stages::Action;

/// The remark on a claim, if it has one and the `runs` allow it.
pub fn remark(claim: usize, runs: &Runs) -> Result<Option<String>> {
    match claim {
        7 => bare_layers(runs).map(Some),
        8 if runs.has(&["binary"]) => against_the_binary_quench(runs).map(Some),
        11 => Ok(free_flight(runs)),
        _ => Ok(None),
    }
}

fn bare_layers(runs: &Runs) -> Result<String> {
    Ok(format!(
        "Bare layers five sites wide, which have the period of the coated ones, keep {} of their \
         amplitude. Whether coated layers last also depends on the box, as the example \
         `lamellae-boxes` of `amphigas new` shows.",
        short(amplitude_left(&runs.sample("ternary-lamellae/wider")?)?)
    ))
}

fn against_the_binary_quench(runs: &Runs) -> Result<String> {
    let k = |place| {
        runs.sample(place)
            .and_then(|run: Sample| run.mean_k("colour"))
    };
    let step = k("droplets/bare")?.last_step();
    Ok(format!(
        "This criterion is stricter than the paper, which has no run of bare droplets. Its figure \
         10 sets the droplets beside the quench of equal parts of oil and water. At step {step}, \
         ⟨k⟩ is {} for the droplets and {} for that quench.",
        short(k("droplets/coated")?.at(step)),
        short(k("binary")?.at(step))
    ))
}

fn free_flight(runs: &Runs) -> Option<String> {
    let peak = peak_in_free_flight(&runs.get("label").plan.cases[0], 10);
    peak.map(|peak| {
        format!(
            "Even in free flight, with no collisions to hold the label back, its radial profile \
             would peak at {} particles a site at step 10.",
            short(peak)
        )
    })
}

/// The peak of the radial profile of a vesicle's oil, if each particle flies straight for `steps`.
pub fn peak_in_free_flight(case: &Case, steps: i32) -> Option<f64> {
    let Action::Quench(quench) = &case.stages[0].action else {
        return None;
    };
    let State::Pattern(pattern @ Pattern::Vesicle(vesicle)) = &quench.state else {
        return None;
    };
    let (shape, lattice) = (case.shape, case.shape.lattice());
    let start = fill(pattern, shape, Region::whole(&shape), case.seed);
    let size = shape.size();
    let oil = Field::from_fn(shape, |site| {
        let arrives = |&(channel, hop): &(usize, &[i32; 3])| {
            let [x, y, z] = [0, 1, 2]
                .map(|d| (site[d] as i32 - steps * hop[d]).rem_euclid(size[d] as i32) as usize);
            start.rows[z * size[1] + y].sites[x].get(channel) == Some(Species::Oil)
        };
        lattice.hops().iter().enumerate().filter(arrives).count() as i8
    });
    let profile = Profile::radial(&oil, lattice.embed(vesicle.centre.coordinates()));
    profile.means.into_iter().reduce(f64::max)
}
