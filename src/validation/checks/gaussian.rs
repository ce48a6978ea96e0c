//! The Gaussian option for 2D directors: that it is what it says, and how far that is from (37).

use std::f64::consts::TAU;

use super::directors::{RINGS, angle_plot, draw};
use super::scenes::{CORRECTED, uniform};
use crate::lattice::{Lattice, Vector};
use crate::model::{DirectorSampling, Model};
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Finding, Question, Sizes, Topic};
use crate::validation::comparison::{Comparison, Requirement};
use crate::validation::oracle::{Cells, Surroundings, integral};
use crate::validation::statistics::Tally;
use crate::validation::subject::Subject;

static TOPIC: Topic = Topic {
    heading: "The Gaussian option",
    method: "With director_sampling: gaussian, θ follows a Gaussian of variance 1/κ wrapped round \
             the circle. Samples are tested against that, and its total variation distance from \
             eq. (37) is found by quadrature and held to the first term of its expansion in 1/κ.",
};

fn scene(kappa: f64) -> Surroundings {
    let model = Model {
        director_sampling: DirectorSampling::Gaussian,
        ..CORRECTED
    };
    uniform(
        Lattice::Triangular,
        model,
        kappa,
        Vector::new(0.6, -0.8, 0.0),
    )
}

/// The density of |θ| under the wrapped Gaussian, for κ of 0.01 and more.
fn wrapped_gaussian(kappa: f64, theta: f64) -> f64 {
    let image = |turns: i32| (-kappa * (theta + TAU * f64::from(turns)).powi(2) / 2.0).exp();
    2.0 * (kappa / TAU).sqrt() * (-15..=15).map(image).sum::<f64>()
}

pub fn checks(subject: &'static dyn Subject) -> Vec<Check> {
    let check = |kappa: f64| {
        Question {
            topic: &TOPIC,
            name: format!("Gaussian directors, κ = {kappa}"),
            kernel: Some(subject.kernel()),
            equation: "",
            sizes: Sizes::samples(200_000),
        }
        .test(move |trial| {
            let (scene, density) = (scene(kappa), |theta| wrapped_gaussian(kappa, theta));
            let cells = Cells::new(scene.director_law(0), RINGS, 2);
            let tally = Tally::new(cells.probabilities_under(density));
            let tally = draw(subject, &scene, &cells, tally, trial.size, trial.seed);
            Finding {
                samples: tally.samples(),
                evidence: tally.chi_squared().test(),
                plots: vec![angle_plot(&cells, &[tally], density)],
            }
        })
    };
    [0.5, 10.0].map(check).into()
}

/// The total variation distance between the wrapped Gaussian and eq. (37).
fn distance_at(kappa: f64) -> f64 {
    let law = scene(kappa).director_law(0);
    let total = integral(0.0, law.reach(), 16, |theta| law.weight(theta));
    let gap = |theta| (law.weight(theta) / total - wrapped_gaussian(kappa, theta)).abs();
    integral(0.0, law.reach(), 200, gap) / 2.0
}

/// With x = θ√κ the densities differ by the factor `1 + (x⁴ − 3) / 24κ`, so the distance tends to
/// `⟨|x⁴ − 3|⟩ / 48κ`. This is its product with κ.
fn limit() -> f64 {
    let crossing = 3.0_f64.powf(0.25);
    let density = (-crossing * crossing / 2.0).exp() / TAU.sqrt();
    (crossing.powi(3) + 3.0 * crossing) * density / 12.0
}

pub fn distance() -> Check {
    Question {
        topic: &TOPIC,
        name: "κ × the Gaussian's distance, κ = 1000".to_owned(),
        kernel: None,
        equation: "(37)",
        sizes: Sizes::new(0, 0),
    }
    .compare(|_| {
        let kappas = (-20..=40).map(|tenth| 10.0_f64.powf(f64::from(tenth) / 10.0));
        let asymptote = [1.0, 1e4].map(|kappa| (kappa, limit() / kappa));
        let plot = Plot::new("κ", "total variation distance from (37)")
            .log_x()
            .log_y()
            .with(Series::line(
                "wrapped Gaussian",
                kappas.map(|kappa| (kappa, distance_at(kappa))),
            ))
            .with(Series::fit(&format!("{:.4} / κ", limit()), asymptote));
        Ok(Finding {
            samples: 0,
            evidence: Comparison::new(1e3 * distance_at(1e3), Requirement::near(limit(), 1e-3)),
            plots: vec![plot],
        })
    })
}
