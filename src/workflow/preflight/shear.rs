//! What can be said of a shear before it starts.

use std::collections::HashMap;

use super::inputs::Inputs;
use crate::analysis::continuum::{has_viscosity, predicted_viscosity};
use crate::kernel::FASTEST;
use crate::simulation::SHEAR_WITHOUT_VISCOSITY;
use crate::workflow::plan::Plan;
use crate::workflow::stages::{Action, quench_of};

/// The warnings about each sheared stage of a plan.
pub fn shear_warnings(plan: &Plan, inputs: &Inputs) -> Vec<String> {
    let (mut warnings, mut viscosities) = (Vec::new(), HashMap::new());
    for case in &plan.cases {
        let (shape, lattice) = (case.shape, case.shape.lattice());
        for (stage, resolved) in case.stages.iter().zip(&*inputs.resolve(case)) {
            let ends = [&resolved.dynamics, &resolved.last_dynamics].map(|own| own.drivers.shear);
            let strongest = (ends.into_iter().flatten())
                .max_by(|a, b| a.stress.abs().total_cmp(&b.stress.abs()));
            let (Action::Run(_), Some(shear)) = (&stage.action, strongest) else {
                continue;
            };
            let model = resolved.dynamics.model;
            let name = &stage.name;
            if !has_viscosity(lattice, model.collision) {
                warnings.push(format!("in the stage `{name}`, {SHEAR_WITHOUT_VISCOSITY}"));
                continue;
            }
            // Only the viscosity of a simple fluid in an open box is known beforehand.
            let quench = quench_of(&case.stages, resolved).filter(|q| q.solids.is_none());
            let Some(density) = quench.and_then(|quench| quench.single_liquid()) else {
                continue;
            };
            let (rule, across) = ((lattice, model.collision), shear.along.unit());
            let viscosity = *(viscosities.entry((lattice, density.to_bits())))
                .or_insert_with(|| predicted_viscosity(rule, density, across, shear.flow.unit()));
            let mach = viscosity.map_or(0.0, |nu| shear.steady_mach(shape, density, nu));
            if mach > FASTEST {
                warnings.push(format!(
                    "in the stage `{name}`, the stress {} would drive the flow to {mach:.2} of \
                     the speed of sound; for an incompressible flow keep it below {:.2e}",
                    shear.stress,
                    shear.stress.abs() * FASTEST / mach
                ));
            }
        }
    }
    warnings
}
