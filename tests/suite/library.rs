//! The public API against the program.

use amphigas::{Error, KernelKind, Mixture, Quantity, Shape, Simulation, Species};

use crate::support::Scratch;

fn ternary() -> Simulation {
    Simulation::quench(
        Shape::new(&[9, 7, 6]).unwrap(),
        Mixture::new(0.2, 0.2, 0.1).unwrap(),
        5,
    )
}

#[test]
fn the_library_follows_the_programs_trajectory() {
    for kernel in [KernelKind::Fast, KernelKind::Reference] {
        let scratch = Scratch::with_workflow(
            "seed: 5
lattice: {size: [9, 7, 6]}
model: {beta: 0.5}
stages:
  - {name: mix, quench: {oil: 0.2, water: 0.2, surfactant: 0.1}}
  - {name: evolve, run: {steps: 10}}",
        );
        scratch
            .amphigas(&format!("run w.yaml --out out --kernel {kernel}"))
            .exits(0);
        let last = |column| {
            scratch
                .column("out/evolve/observables.csv", column)
                .pop()
                .unwrap()
        };

        let mut simulation = ternary();
        let mut model = simulation.model();
        model.beta = 0.5;
        simulation.set_model(model).unwrap();
        simulation.set_kernel(kernel);
        simulation.advance(10);
        assert_eq!(simulation.step(), 10);
        assert_eq!(
            simulation.spectrum(Quantity::Colour).mean_k(),
            last("mean_k_colour").parse().ok()
        );
        assert_eq!(
            simulation.masses().map(|mass| mass.to_string()),
            ["oil", "water", "surfactant"].map(last)
        );
        assert!(
            simulation.sites().all(
                |(site, directors)| site.count(Species::Surfactant) as usize == directors.len()
            )
        );
    }
}

#[test]
fn a_bad_model_is_refused_by_name() {
    let mut simulation = ternary();
    let mut model = simulation.model();
    model.zeta = f64::NAN;
    assert!(
        matches!(simulation.set_model(model), Err(Error::Input(message)) if message.starts_with("zeta"))
    );
    assert_eq!(simulation.model().zeta, 0.5);
}
