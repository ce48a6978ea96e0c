//! A checkpoint handed to the program: prepare a droplet in a rock here, and go on with a workflow.
//!
//! Run it with `cargo run --release --example hand_over FOLDER`. It leaves a checkpoint and a
//! workflow there, and runs the workflow. On a cluster, do that with
//! `mpirun amphigas run FOLDER/on.yaml --out FOLDER/run` instead.

use std::path::PathBuf;

use amphigas::initial::{Droplet, Pattern, Quench, Solids, Spheres};
use amphigas::lattice::Vector;
use amphigas::{RunOptions, Shape, Simulation, Workflow};

const WORKFLOW: &str = "\
lattice: {size: [20, 20, 20]}
stages:
  - {name: take, restart: {from: ./prepared.h5}}
  - {name: flow, run: {steps: 30}}
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("give a folder")?);
    std::fs::create_dir_all(&folder)?;

    let mut rock = Solids::default();
    rock.spheres = Some(Spheres::new(3.0, 0.2));
    let mut quench = Quench::new(Pattern::Droplet(Droplet::new(6.0)));
    quench.solids = Some(rock);
    let mut fluid = Simulation::start(Shape::new(&[20, 20, 20])?, &quench, 7)?;
    fluid.set_force(Vector::new(0.01, 0.0, 0.0))?;
    fluid.advance(20);
    fluid.save(folder.join("prepared.h5"))?;

    std::fs::write(folder.join("on.yaml"), WORKFLOW)?;
    let workflow = Workflow::load(folder.join("on.yaml"), &[])?;
    let outcome = workflow.run(folder.join("run"), &RunOptions::default())?;

    // The checkpoint holds the seed, the model, the solids and the force, so both end alike.
    fluid.advance(30);
    println!("here:     {}", fluid.digest());
    println!(
        "workflow: {}",
        outcome.cases()[0].stages[1]
            .digest
            .as_deref()
            .unwrap_or_default()
    );
    Ok(())
}
