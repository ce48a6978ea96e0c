//! A starting state of your own: a cube of oil in water, which surface tension makes round.
//!
//! Run it with `cargo run --release --example custom_start`.

use amphigas::analysis::Interface;
use amphigas::{Quantity, Result, Shape, Simulation, Site, Species};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const SIDE: usize = 32;

fn main() -> Result<()> {
    let shape = Shape::new(&[SIDE; 3])?;
    let mut random = Pcg64::seed_from_u64(1);
    let site = |index: usize| {
        let at = [index % SIDE, index / SIDE % SIDE, index / SIDE / SIDE];
        let is_inside = at.iter().all(|n| (8..24).contains(n));
        let species = if is_inside {
            Species::Oil
        } else {
            Species::Water
        };
        let channels = 0..shape.lattice().channels();
        channels.fold(Site::EMPTY, |site, i| {
            site.with(i, random.random_bool(0.5).then_some(species))
        })
    };
    let sites: Vec<Site> = (0..SIDE.pow(3)).map(site).collect();
    // With no amphiphiles there are no directors to give.
    let mut fluid = Simulation::from_arrays(shape, &sites, &[], 7)?;

    println!("step,area");
    for _ in 0..=4 {
        let colour = fluid.field(Quantity::Colour).smoothed(1.0);
        println!("{},{:.0}", fluid.step(), Interface::of(&colour, 0.0).area);
        fluid.advance(50);
    }
    Ok(())
}
