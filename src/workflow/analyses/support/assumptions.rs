//! The assumptions that several analyses share, each with its check.

use super::history::RunOutline;
use super::planned::PlannedRun;
use crate::analysis::Estimate;
use crate::analysis::continuum::{has_viscosity, is_notable_drift};
use crate::kernel::FASTEST;
use crate::workflow::findings::{Assumption, Caveat};

/// An assumption fails once it is expected to put a result out by this share.
pub const NOTABLE: f64 = 0.05;

/// The collisions give the fluid a viscosity.
pub const VISCOUS: Assumption = Assumption("viscous");
/// The box has no solids.
pub const NO_SOLIDS: Assumption = Assumption("no-solids");
/// The flow is slow beside sound.
pub const SLOW_FLOW: Assumption = Assumption("slow-flow");
/// What is fitted stands clear of the noise.
pub const CLEAR_SIGNAL: Assumption = Assumption("clear-signal");
/// The state does not change in the fitted steps.
pub const STEADY: Assumption = Assumption("steady");
/// The run has the drive that the analysis measures the response to.
pub const DRIVEN: Assumption = Assumption("driven");
/// The drive gives the momentum that it is asked for.
pub const DRIVE_DELIVERED: Assumption = Assumption("drive-delivered");
/// The fluid as a whole is at rest.
pub const AT_REST: Assumption = Assumption("at-rest");
/// The box is large beside the structure.
pub const LARGE_BOX: Assumption = Assumption("large-box");

/// The remedy for a fluid that is not [at rest](AT_REST).
pub const STOP_THE_FLUID: &str =
    "Give the quench `at_rest: true` and no `flow`, and the run no `force`.";

pub fn viscous(run: &RunOutline) -> Option<Caveat> {
    let (lattice, collision) = run.conditions.rule();
    (!has_viscosity(lattice, collision)).then(|| {
        VISCOUS.fails(
            "With `collision: groups` each group of channels keeps its own momentum, so there is \
             no viscosity.",
            "Use `collision: groups-and-planes`.",
        )
    })
}

/// `effect` says what solids do to the result, and follows the word "which".
pub fn no_solids(has_solids: bool, effect: &str) -> Option<Caveat> {
    has_solids.then(|| {
        NO_SOLIDS.fails(
            format!("The box has solids, which {effect}."),
            "Use a box without them.",
        )
    })
}

/// `cause` is the key that makes the flow.
pub fn slow_flow(mach: f64, cause: &str) -> Option<Caveat> {
    (mach > FASTEST).then(|| {
        SLOW_FLOW.fails(
            format!(
                "The flow reaches {mach:.2} of the speed of sound, so the fluid is compressible."
            ),
            format!("Lower the `{cause}`, to keep it under {FASTEST}."),
        )
    })
}

/// Checks that the dynamics stay as they are `from` a step on.
pub fn constant_dynamics(run: &RunOutline, from: Option<u64>) -> Option<Caveat> {
    let last_change = run.last_change;
    (from?.max(run.first_step) < last_change).then(|| {
        Assumption::CONSTANT_DYNAMICS.fails(
            format!(
                "The model or the drivers change up to step {last_change}, within the fitted \
                 steps. The results take them to be those of the last step."
            ),
            "Fit `from` that step on, or analyse a stage without a ramp.",
        )
    })
}

/// Checks the change of a `quantity` between the two halves of the fitted steps.
pub fn no_drift(drift: Option<Estimate>, quantity: &str) -> Option<Caveat> {
    drift.filter(|&drift| is_notable_drift(drift)).map(|drift| {
        STEADY.fails(
            format!(
                "The state is not steady: {quantity} changes by {:+.0}% between the two halves of \
                 the fitted steps.",
                100.0 * drift.value
            ),
            "Give the run more `steps`, or the analysis a later `from`.",
        )
    })
}

/// Checks that a flow, which builds up as 1 − exp(−t/τ) from the start of its drive, is nearly whole
/// in the mean over some `steps`.
pub fn settled(run: &RunOutline, steps: [u64; 2], tau: f64) -> Option<Caveat> {
    let onset = run.onsets.drive?;
    let [from, to] = steps.map(|step| step.clamp(run.first_step, run.last_step));
    let [start, end] = [from, to].map(|step| step.saturating_sub(onset) as f64 / tau);
    let lacking = (libm::exp(-start) - libm::exp(-end)) / (end - start);
    (tau > 0.0 && lacking > NOTABLE).then(|| {
        STEADY.fails(
            format!(
                "The flow is not steady: it builds up in about {tau:.0} steps, so from step {from} \
                 to {to} it still lacks {:.0}% of its speed.",
                100.0 * lacking
            ),
            format!(
                "Fit `from` step {:.0} of a longer run, or use a narrower box.",
                onset as f64 + 4.0 * tau
            ),
        )
    })
}

/// What the fit of a wave assumes of the fluid and the box.
pub fn free_wave(run: &RunOutline, has_solids: bool) -> Vec<Caveat> {
    let effect = "damp and reflect the wave, so the fit is not that of the fluid";
    Vec::from_iter(
        viscous(run)
            .into_iter()
            .chain(no_solids(has_solids, effect))
            .chain(long_wave(run)),
    )
}

/// The same before the run.
pub fn foresee_free_wave(run: &PlannedRun) -> Vec<Caveat> {
    free_wave(&run.outline, run.solids().is_some())
}

/// The wave is long beside the lattice's spacing and the mean free path.
pub const LONG_WAVE: Assumption = Assumption("long-wave");

/// In 3D the viscosity is too low by the share 0.6 k² at the wave number k, which is notable here.
const SHORTEST_WAVE: f64 = 22.0;

fn long_wave(run: &RunOutline) -> Option<Caveat> {
    let length = run.bins?.layers()?.period();
    (length < SHORTEST_WAVE).then(|| {
        LONG_WAVE.fails(
            format!("The wave is only {length:.1} sites long, so it feels the lattice and the mean free path."),
            format!("Make the box at least {SHORTEST_WAVE} sites long across the averaged planes."),
        )
    })
}
