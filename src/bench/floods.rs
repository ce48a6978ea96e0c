//! What an injection and a steered flux cost.

use std::time::Instant;

use super::Settings;
use super::figures::Figures;
use super::fluid::Fluid;
use super::rates::{interleaved, on_threads, simulation};
use crate::error::Result;
use crate::initial::Axis;
use crate::kernel::{DriverSet, Flux, Inject, KernelKind, Periodic};
use crate::lattice::Vector;

/// Each driver is timed by itself, on a copy of the state, in turn with the step that it follows. So
/// the fluid is the same with it and without.
pub fn measure(settings: &Settings, figures: &mut Figures) -> Result<()> {
    let injecting = |shares| DriverSet {
        inject: Some(Inject::new(Axis::X, 3.min(settings.side - 1), shares)),
        ..DriverSet::default()
    };
    let pumping = DriverSet {
        flux: Some(Flux::new(Vector::new(0.01, 0.0, 0.0))),
        ..DriverSet::default()
    };
    let cases = [
        (Fluid::Binary, "injecting water", injecting([0.0, 1.0, 0.0])),
        (
            Fluid::Surfactant,
            "injecting surfactant solution",
            injecting([0.0, 0.9, 0.1]),
        ),
        (Fluid::Binary, "steering a flux", pumping),
    ];
    for (fluid, name, drivers) in cases {
        let shape = fluid.shape(settings.side)?;
        let mut plain = simulation(fluid.warmed(shape, settings.warm_up)?, KernelKind::Fast);
        let (mut block, mut step) = (plain.block.clone(), 0);
        let mut whole = || seconds(|| plain.advance(&Periodic));
        let mut driver = || {
            step += 1;
            seconds(|| {
                for acting in drivers.acting(shape) {
                    acting.act(&mut block, &Periodic, 1, step, &mut Vec::new());
                }
            })
        };
        let [whole, driver] = on_threads(1)?.install(|| interleaved(41, [&mut whole, &mut driver]));
        figures.add(
            &format!("{fluid}, {shape}"),
            &format!("{name}, of a step"),
            100.0 * driver / whole,
            "%",
        );
    }
    Ok(())
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}
