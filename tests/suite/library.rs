//! The public API against the program.

use amphigas::analysis::continuum::Bins;
use amphigas::initial::{
    Axis, Droplet, Lamellae, Monolayer, Pattern, Quench, Slit, Solids, Spheres, Vesicle, Wave,
};
use amphigas::lattice::{Layers, Vector};
use amphigas::{Error, KernelKind, Mixture, Quantity, Shape, Simulation, Site, Species};

use crate::support::{AMPHIGAS, Ended, Running, Scratch};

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

#[test]
fn every_starting_state_is_that_of_the_workflow() {
    let mut lamellae = Lamellae::new(3);
    lamellae.monolayers = Some(Monolayer::default());
    let mut moving = Quench::new(Pattern::Mixture(Mixture::new(0.2, 0.1, 0.1).unwrap()));
    let (mut wave, mut solids) = (Wave::default(), Solids::default());
    wave.density = 0.1;
    (solids.slit, solids.spheres) = (Some(Slit::new(Axis::Z, 1)), Some(Spheres::new(1.5, 0.1)));
    moving.motion.flow = Some(Vector::new(0.05, 0.0, 0.0).into());
    (moving.motion.wave, moving.solids) = (Some(wave), Some(solids));
    let moving_keys = "oil: 0.2, water: 0.1, surfactant: 0.1, flow: {x: 0.05}, wave: {density: 0.1}, \
        solids: {slit: {axis: z, thickness: 1}, spheres: {radius: 1.5, fraction: 0.1}}";
    let scratch = Scratch::new();
    for (quench, keys) in [
        (
            Quench::new(Pattern::Lamellae(lamellae)),
            "lamellae: {width: 3, monolayers: {}}",
        ),
        (
            Quench::new(Pattern::Vesicle(Vesicle::new(2.5, 1.0))),
            "vesicle: {radius: 2.5, thickness: 1}",
        ),
        (
            Quench::new(Pattern::Droplet(Droplet::new(3.0))),
            "droplet: {radius: 3}",
        ),
        (moving, moving_keys),
        (Quench::from_file(scratch.path("last.h5")), "file: last.h5"),
    ] {
        let stages = format!("[{{name: a, quench: {{{keys}}}}}, {{name: b, checkpoint: {{}}}}]");
        scratch.write(
            "w.yaml",
            format!("{{seed: 3, lattice: {{size: [8, 7, 9]}}, stages: {stages}}}"),
        );
        scratch.amphigas("run w.yaml --out out --fresh").exits(0);
        let fluid = Simulation::start(Shape::new(&[8, 7, 9]).unwrap(), &quench, 3).unwrap();
        fluid.save(scratch.path("last.h5")).unwrap();
        assert!(
            scratch.files("out")["b/checkpoint.h5"]
                == std::fs::read(scratch.path("last.h5")).unwrap(),
            "{keys}"
        );
    }
    assert_eq!(scratch.list("", "."), [""; 0]);
}

#[test]
fn a_clone_a_checkpoint_and_the_arrays_all_go_on_alike() {
    let (scratch, mut fluid) = (Scratch::new(), ternary());
    let (shape, sites, directors) = (fluid.shape(), fluid.populations(), fluid.directors());
    let mut rebuilt = Simulation::from_arrays(shape, &sites, &directors, 5).unwrap();
    let walls = Vec::from_iter((0..sites.len()).map(|index| (index < 9).then_some(2)));
    for each in [&mut fluid, &mut rebuilt] {
        each.advance(1);
        each.add_solids(&walls).unwrap();
        each.set_force(Vector::new(0.01, 0.0, 0.0)).unwrap();
        each.set_kernel(KernelKind::Reference);
        each.advance(1);
    }
    fluid.save(scratch.path("saved.h5")).unwrap();
    let loaded = Simulation::load(scratch.path("saved.h5")).unwrap();
    let mut branch = fluid.clone();
    branch.set_seed(6);
    let [own, others @ .., other_seed] =
        [fluid.clone(), fluid, loaded, rebuilt, branch].map(|mut each| {
            each.advance(2);
            assert_eq!(each.populations()[..9], [Site::EMPTY; 9]);
            each.digest()
        });
    assert!(others.iter().all(|digest| *digest == own) && other_seed != own);
}

#[test]
fn fields_and_averages_add_up_to_what_is_conserved() {
    let mut fluid = ternary();
    let momentum = |fluid: &Simulation| {
        fluid
            .momentum_field()
            .values()
            .iter()
            .map(|p| p[1])
            .sum::<f32>()
    };
    let (before, oil) = (momentum(&fluid), fluid.masses()[0] as f64);
    let planes = Bins::Planes(Layers::new(&fluid.shape(), [0, 1, 0]).unwrap());
    let window = fluid.average(planes, 4).unwrap();
    let averaged: f64 = window
        .bins
        .iter()
        .map(|bin| bin.sites * bin.densities[0])
        .sum();
    approx::assert_relative_eq!(averaged, oil, max_relative = 1e-12);
    assert_eq!(
        fluid
            .field(Quantity::Oil)
            .values()
            .iter()
            .map(|&n| f64::from(n))
            .sum::<f64>(),
        oil
    );
    assert_eq!((momentum(&fluid), window.step), (before, 4));
}

#[test]
fn bad_arguments_are_refused_by_name() {
    let mut fluid = ternary();
    let (shape, sites, mut directors) = (fluid.shape(), fluid.populations(), fluid.directors());
    directors[3] = [f32::NAN; 3];
    let start = |pattern| Simulation::start(shape, &Quench::new(pattern), 1).map(drop);
    let other_box = Bins::Planes(Layers::new(&Shape::new(&[4, 4]).unwrap(), [1, 0, 0]).unwrap());
    for (result, words) in [
        (start(Pattern::Lamellae(Lamellae::new(0))), "lamellae.width"),
        (
            start(Pattern::Droplet(Droplet::new(f64::NAN))),
            "droplet.radius",
        ),
        (
            start(Pattern::Vesicle(Vesicle::new(9.0, 1.0))),
            "vesicle.radius",
        ),
        (
            Simulation::from_arrays(shape, &sites[1..], &[], 1).map(drop),
            "sites has 377",
        ),
        (
            Simulation::from_arrays(shape, &sites, &[], 1).map(drop),
            "directors has 0",
        ),
        (
            Simulation::from_arrays(shape, &sites, &directors, 1).map(drop),
            "directors[3]",
        ),
        (fluid.set_force(Vector::new(f64::NAN, 0.0, 0.0)), "force"),
        (fluid.add_solids(&[Some(27); 378]), "wall_colours[0]"),
        (fluid.average(other_box, 1).map(drop), "bins"),
        (
            Simulation::load("no-such-file.h5").map(drop),
            "no-such-file.h5",
        ),
    ] {
        assert!(
            matches!(&result, Err(Error::Input(text)) if text.contains(words)),
            "{result:?}"
        );
    }
}

/// Runs one of `examples`, which `cargo test` has built.
fn example(scratch: &Scratch, name: &str, arguments: &str) -> Ended {
    let program = std::path::Path::new(AMPHIGAS)
        .with_file_name("examples")
        .join(name);
    Running::start(&mut scratch.command(program, arguments))
        .wait()
        .exits(0)
}

#[test]
fn the_examples_show_what_they_say() {
    let scratch = Scratch::new();
    let ends = |name: &str, column: &str| {
        scratch.write("printed.csv", example(&scratch, name, "").stdout);
        let values = scratch.column("printed.csv", column);
        [0, values.len() - 1].map(|row| values[row].parse::<f64>().unwrap())
    };
    let [random, aligned] = ends("custom_loop", "alignment");
    assert!(random.abs() < 0.05 && aligned > 0.3, "{random}, {aligned}");
    let [cube, ball] = ends("custom_start", "area");
    assert!(ball < 0.95 * cube, "{cube}, {ball}");

    let printed = example(&scratch, "hand_over", "work").stdout;
    scratch
        .start(1, "run work/on.yaml --out again")
        .wait()
        .exits(0);
    let digest = &scratch.inspect("again/flow/checkpoint-00000050.h5")["digest"];
    assert_eq!(
        printed.matches(digest.as_str().unwrap()).count(),
        2,
        "{printed}"
    );
}
