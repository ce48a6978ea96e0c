//! A loop of your own, with an observable of your own: how well the directors point toward oil.
//!
//! Run it with `cargo run --release --example custom_loop`.

use amphigas::lattice::Vector;
use amphigas::{Mixture, Quantity, Reading, Result, Shape, Simulation};

/// The mean cosine between a site's total director and the gradient of the colour.
fn alignment(fluid: &Simulation) -> f64 {
    let colour = fluid.field(Quantity::Colour).smoothed(1.0);
    let directors = fluid.director_field();
    let cosine = |(site, director): ([usize; 3], [f32; 3])| {
        let beside = |hop| f64::from(colour.beside(site, hop).unwrap_or(0.0));
        let slope = |hop: [i32; 3]| beside(hop) - beside(hop.map(|step| -step));
        let gradient = Vector([[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(slope));
        let director = Vector::from(director);
        director.dot(gradient) / (director.norm() * gradient.norm())
    };
    // A site with no amphiphile has no direction.
    let cosines: Vec<f64> = directors
        .sites()
        .map(cosine)
        .filter(|c| c.is_finite())
        .collect();
    cosines.iter().sum::<f64>() / cosines.len() as f64
}

fn main() -> Result<()> {
    let shape = Shape::new(&[24, 24, 24])?;
    let mut fluid = Simulation::quench(shape, Mixture::new(0.2, 0.2, 0.1)?, 7);
    fluid.set_model(Reading::Calibrated.model(shape.lattice()))?;

    println!("step,alignment");
    for _ in 0..=5 {
        println!("{},{:.3}", fluid.step(), alignment(&fluid));
        fluid.advance(10);
    }
    Ok(())
}
