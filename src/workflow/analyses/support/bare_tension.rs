//! The tension that a capillary number is based on.

use crate::analysis::continuum::{Averages, Bins, RunConditions, Slabs};
use crate::error::Result;
use crate::initial::{Density, Direction, Lamellae, Pattern, Quench};
use crate::lattice::{Lattice, Layers, Shape};
use crate::simulation::Simulation;

/// The tension that is `given`, or else the [`bare_tension`] of the fluid. A single liquid has none.
pub fn assumed_tension(given: Option<f64>, averages: &Averages) -> Result<Option<f64>> {
    match given {
        _ if !averages.has_two_liquids() => Ok(None),
        Some(tension) => Ok(Some(tension)),
        None => bare_tension(averages.conditions(), averages.reduced_density()),
    }
}

/// The tension between oil and water without surfactant, under the model of a run and at a reduced
/// density. A small run of flat layers measures it to about 5%. There is none if the liquids mix.
pub fn bare_tension(conditions: RunConditions, density: f64) -> Result<Option<f64>> {
    let lattice = conditions.shape.lattice();
    let (shape, steps) = match lattice {
        Lattice::Triangular => (Shape::new(&[32, 32])?, 4000),
        Lattice::Pfchc => (Shape::new(&[12, 24, 12])?, 600),
    };
    let lamellae = Lamellae {
        axis: Direction::default(),
        density: Density::new(density)?,
        ..Lamellae::new(shape.size()[1] / 2)
    };
    let mut fluid = Simulation::start(shape, &Quench::new(Pattern::Lamellae(lamellae)), 0)?;
    fluid.set_model(conditions.model)?;
    fluid.advance(steps / 4);

    // The layers drift, so the windows are short.
    let (layers, mut tensions) = (
        Layers::new(&shape, [0, 1, 0]).expect("y is an axis"),
        Vec::new(),
    );
    for _ in 0..steps / 100 {
        let slabs = Slabs::of(
            lattice,
            &layers,
            &fluid.average(Bins::Planes(layers), 100)?.bins,
        );
        tensions.extend((slabs.interfaces == 2).then_some(slabs.tension));
    }
    let mean = tensions.iter().sum::<f64>() / tensions.len() as f64;
    Ok((mean > 0.0).then_some(mean))
}
