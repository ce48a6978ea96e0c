//! Surface tension and wetting.

use super::question;
use super::study::{Measured, Study, finding};
use crate::error::Result;
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Topic, Trial};

static TOPIC: Topic = Topic {
    heading: "Surface tension and wetting",
    method: "Oil and water at the canonical couplings. The slope of a droplet's pressure against \
             its curvature, over two radii, must be within 15% of the tension that the pressure \
             tensor gives for flat interfaces. A monolayer must leave at most 90% of that tension. \
             A droplet of oil must meet a neutral wall at 90°, an oily wall below 80° and a watery \
             one above 100°. The samples are site updates.",
};

/// Boxes of one dimension, with the steps that each is run for.
#[derive(Clone, Copy)]
struct Boxes {
    name: &'static str,
    /// The box with two slabs, each 14 sites wide.
    flat: (&'static str, u64),
    /// Each droplet's box and radius.
    droplets: [(&'static str, u64); 2],
    droplet_steps: u64,
}

const PLANE: Boxes = Boxes {
    name: "2D",
    flat: ("64, 28", 10_000),
    droplets: [("40, 40", 9), ("56, 56", 14)],
    droplet_steps: 12_000,
};

const SPACE: Boxes = Boxes {
    name: "3D",
    flat: ("32, 28, 8", 600),
    droplets: [("24, 24, 24", 7), ("30, 30, 30", 10)],
    droplet_steps: 600,
};

pub fn checks() -> Vec<Check> {
    let mut checks = Vec::from([PLANE, SPACE].map(laplace));
    checks.push(surfactant());
    checks.extend([(0, 90.0, 10.0), (2, 40.0, 40.0), (-2, 140.0, 40.0)].map(contact_angle));
    checks
}

fn flat(trial: Trial, part: u64, boxes: Boxes, layers: &str) -> Result<Measured> {
    let (size, steps) = boxes.flat;
    let study = Study {
        size,
        model: "dipole_source: neighbours, dipole_scale: 1, gradient_scale: 1/12",
        quench: &format!("lamellae: {{axis: y, {layers}}}"),
        run: &format!("steps: {steps}, average: {{along: y, every: 40}}"),
        analysis: "surface_tension: {}",
    };
    study.run(trial, part)
}

fn laplace(boxes: Boxes) -> Check {
    let name = format!("Laplace's σ against the pressure tensor's, {}", boxes.name);
    question(&TOPIC, name, 1).compare(move |trial| {
        let droplet = |(size, radius)| {
            let steps = boxes.droplet_steps;
            let study = Study {
                size,
                model: "",
                quench: &format!("droplet: {{radius: {radius}}}"),
                run: &format!("steps: {steps}, average: {{around: oil, every: 40}}"),
                analysis: "laplace: {}",
            };
            study.run(trial, radius)
        };
        let droplets = [droplet(boxes.droplets[0])?, droplet(boxes.droplets[1])?];
        let slabs = flat(trial, 0, boxes, "width: 14")?;
        let expected = slabs.value("surface_tension", "tension");

        let [(a, p), (b, q)] = droplets.each_ref().map(|d| {
            (
                d.value("laplace", "curvature"),
                d.value("laplace", "pressure_jump"),
            )
        });
        let slope = (a * p + b * q) / (a * a + b * b);
        let plot = Plot::new("curvature", "pressure jump")
            .with(Series::points("droplets", [(a, p), (b, q)]))
            .with(Series::fit(
                "pressure tensor",
                [(0.0, 0.0), (a, a * expected)],
            ));
        finding(
            droplets.iter().chain([&slabs]),
            [slope, expected, 0.15 * expected],
            plot,
        )
    })
}

fn surfactant() -> Check {
    question(&TOPIC, "σ with a monolayer over σ without, 3D".into(), 1).compare(|trial| {
        let covered = "width: 13, monolayers: {density: 0.2, directors: toward-oil}";
        let studies = [
            flat(trial, 0, SPACE, "width: 14")?,
            flat(trial, 1, SPACE, covered)?,
        ];
        let [bare, coated] = studies
            .each_ref()
            .map(|s| s.value("surface_tension", "tension"));
        let stress = |n: usize| studies[n].points("pressure_profile", ["position", "difference"]);
        let plot = Plot::new("position", "normal less tangential pressure")
            .with(Series::line("bare", stress(0)))
            .with(Series::line("monolayer", stress(1)));
        finding(&studies, [coated / bare, 0.0, 0.9], plot)
    })
}

fn contact_angle((colour, expected, tolerance): (i8, f64, f64)) -> Check {
    let name = format!("contact angle on a wall of colour {colour}, 2D");
    question(&TOPIC, name, 1).compare(move |trial| {
        let study = Study {
            size: "96, 48",
            model: "",
            quench: &format!(
                "droplet: {{radius: 14, centre: [48, 12]}}, \
                 solids: {{slit: {{axis: y, thickness: 6}}, colour: {colour}}}"
            ),
            run: "steps: 10000, average: {along: y, every: 200}",
            analysis: "contact_angle: {from: 3000}",
        };
        let droplet = study.run(trial, 0)?;
        let plot = droplet.plot("droplet_outline", ["height", "radius", "cap"]);
        finding(
            [&droplet],
            [droplet.value("contact_angle", "angle"), expected, tolerance],
            plot,
        )
    })
}
