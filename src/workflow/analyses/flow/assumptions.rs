//! What `flow` assumes: a slow, steady flow through pores that are wide for this gas.

use std::f64::consts::PI;

use crate::analysis::continuum::{Averages, Flow, RunConditions, slip_area};
use crate::error::Result;
use crate::initial::Direction;
use crate::workflow::analyses::support::assumptions::{
    DRIVE_DELIVERED, DRIVEN, NOTABLE, SLOW_FLOW, STEADY, VISCOUS, settled, slow_flow, viscous,
};
use crate::workflow::analyses::support::{Input, PlannedRun, RunOutline};
use crate::workflow::findings::{Assumption, Caveat};

pub const ASSUMPTIONS: &[Assumption] = &[
    DRIVEN,
    VISCOUS,
    WALLS,
    STEADY,
    SLOW_FLOW,
    CREEPING_FLOW,
    DRIVE_DELIVERED,
    WIDE_PORES,
    PARABOLIC,
    NEUTRAL_WALLS,
];

/// Solids hold the flow back.
const WALLS: Assumption = Assumption("walls");
/// Inertia adds little to the drag, as Darcy's law requires.
const CREEPING_FLOW: Assumption = Assumption("creeping-flow");
/// The pores are wide beside the mean free path.
const WIDE_PORES: Assumption = Assumption("wide-pores");
/// The flow in a slit is Poiseuille's.
const PARABOLIC: Assumption = Assumption("parabolic");
/// No wall turns one liquid toward itself.
const NEUTRAL_WALLS: Assumption = Assumption("neutral-walls");

/// Around this Reynolds number, Forchheimer's inertial drag becomes notable.
const MOST_REYNOLDS: f64 = 1.0;

pub fn no_force(run: &RunOutline) -> Caveat {
    let finding = format!(
        "No force acts in `{}`, so there is no flow to measure.",
        run.name
    );
    DRIVEN.fails(finding, "Give it a `force`.")
}

fn no_walls() -> Caveat {
    WALLS.fails(
        "The box has no solids, so the force speeds the fluid up without end, and there is no \
         permeability.",
        "Give the quench `solids`.",
    )
}

/// `slip` is the share of the permeability that Stokes flow would lack.
fn wide_pores(slip: f64, is_mixture: bool) -> Option<Caveat> {
    (slip > NOTABLE).then(|| {
        let cause = match is_mixture {
            true => "Unless the interfaces are what holds the flow back, the",
            false => "The",
        };
        WIDE_PORES.fails(
            format!(
                "{cause} pores are narrow beside the mean free path: about {:.0}% of the \
                 permeability is the gas's slip along the walls, which Stokes flow lacks.",
                100.0 * slip.min(1.0)
            ),
            "Give the pores more sites, as a mask's `refine` does, until the permeability is 20 \
             times the porosity.",
        )
    })
}

/// The caveats of a flow that has been measured.
pub fn check(flow: &Flow, averages: &Averages, input: &Input) -> Result<Vec<Caveat>> {
    let run = input.history()?.outline();
    let mut caveats = Vec::from_iter(viscous(&run));
    caveats.extend(slow_flow(flow.mach, "force"));
    caveats.extend(flow.shortfall.map(|share| {
        DRIVE_DELIVERED.fails(
            format!(
                "The force runs short of particles to turn, and delivers only {:.0}% of its \
                 momentum. The results use that mean, but it is weakest where the flow is fastest.",
                100.0 * share
            ),
            "Lower the `force`, bring the density nearer to 0.5, or make the pores 16 sites long \
             along x.",
        )
    }));
    if !averages.has_solids() {
        caveats.push(no_walls());
        return Ok(caveats);
    }
    let unsteady = (!flow.is_steady()).then(|| {
        STEADY.fails(
            format!(
                "The flow is not steady: the solids take {:.0}% of the force's momentum.",
                100.0 * flow.absorbed
            ),
            "Give the run more `steps`, or the analysis a later `from`.",
        )
    });
    let unsteady = unsteady.or_else(|| settled(&run, averages.steps(), flow.relaxation_time));
    // A flow that is still building up makes the pores seem narrow.
    let narrow = || wide_pores(flow.slip_share?, flow.is_mixture);
    caveats.extend(unsteady.or_else(narrow));
    // Inertia does nothing to a straight flow.
    let reynolds = flow
        .reynolds
        .filter(|&number| number > MOST_REYNOLDS && flow.slit.is_none());
    caveats.extend(reynolds.map(|number| {
        CREEPING_FLOW.fails(
            format!("The Reynolds number is {number:.1}, so inertia adds to the drag and lowers the permeability."),
            "Lower the `force`, or use the density 0.5, at which the fluid has no inertia.",
        )
    }));
    let bend = flow.slit.and_then(|slit| slit.misfit_beyond_noise);
    caveats.extend(bend.filter(|&bend| bend > NOTABLE).map(|bend| {
        PARABOLIC.fails(
            format!(
                "The profile lies {:.0}% of its peak from a parabola, so the slit's viscosity and \
                 width are not those of a uniform, Newtonian fluid.",
                100.0 * bend
            ),
            "Use the profile itself, or measure the viscosity with `rheology`.",
        )
    }));
    if flow.is_mixture
        && let Some(state) = input.witness(averages)?
        && state.has_coloured_walls()?
    {
        caveats.push(NEUTRAL_WALLS.fails(
            "The walls have a colour, which turns one liquid toward them. Those particles go \
             nowhere, but count in that liquid's flux and permeability.",
            "Allow each liquid an error of a tenth of the permeability. The total is not affected.",
        ));
    }
    Ok(caveats)
}

/// The caveats that the plan shows, for a fit to some `steps`. In a slit, Poiseuille's flow is known.
pub fn foresee(run: &PlannedRun, steps: [u64; 2]) -> Vec<Caveat> {
    let RunConditions { force, flux, .. } = run.outline.conditions;
    if force.is_none() && flux.is_none() {
        return vec![no_force(&run.outline)];
    }
    let mut caveats = Vec::from_iter(viscous(&run.outline));
    let Some(solids) = run.solids() else {
        caveats.push(no_walls());
        return caveats;
    };
    let poiseuille = || {
        let slit =
            (solids.slit.as_ref()).filter(|_| solids.spheres.is_none() && solids.mask.is_none())?;
        let (shape, force) = (run.outline.conditions.shape, force?.vector());
        let layers = Direction::from(slit.axis).layers(shape).ok()?;
        let along = force / force.norm();
        (along.dot(layers.normal()).abs() < 0.1).then_some(())?;
        let (density, viscosity) = run.simple_fluid(layers.normal(), along)?;
        let (lattice, slip) = (shape.lattice(), slip_area(viscosity));
        let square = ((layers.count() - slit.thickness) as f64 * layers.spacing()).powi(2);
        let peak = force.norm() * square / (8.0 * viscosity * density * lattice.channels() as f64);
        Some([
            settled(&run.outline, steps, square / (PI * PI * viscosity)),
            slow_flow(peak / lattice.sound_speed_squared().sqrt(), "force"),
            wide_pores(slip / (slip + square / 12.0), false),
        ])
    };
    caveats.extend(poiseuille().into_iter().flatten().flatten());
    caveats
}
