//! Surface tension and wetting.

use super::question;
use super::study::{Measured, Study, finding};
use crate::analysis::continuum::least_squares;
use crate::error::Result;
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Comparison, Finding, Topic, Trial};

static TOPIC: Topic = Topic {
    heading: "Surface tension and wetting",
    method: "Oil and water at the canonical couplings. The slope of a droplet's pressure against \
             its curvature, over two radii, must be within 15% of the tension that the pressure \
             tensor gives for flat interfaces, as a mean over the axis and the diagonals. In 2D a \
             dense layer of surfactant must leave at most 90% of either tension; in 3D it raises \
             them, and is not tested. A droplet of oil must meet a neutral wall at 90°, an oily \
             wall below 80° and a watery one above 100°. The samples are site updates.",
};

/// A box with two slabs: its size, the direction across them, and their width.
type Slabs = (&'static str, &'static str, u64);

/// Boxes of one dimension, with the steps that each is run for.
#[derive(Clone, Copy)]
struct Boxes {
    name: &'static str,
    /// The tension depends on the direction, and a droplet has all of them.
    flat: &'static [Slabs],
    /// Each droplet's box and radius.
    droplets: [(&'static str, u64); 2],
    steps: u64,
}

const PLANE: Boxes = Boxes {
    name: "2D",
    flat: &[("48, 64", "y", 32), ("80, 80", "[1, -1]", 40)],
    droplets: [("68, 68", 18), ("56, 56", 14)],
    steps: 12_000,
};

const SPACE: Boxes = Boxes {
    name: "3D",
    flat: &[
        ("32, 28, 8", "y", 14),
        ("40, 40, 6", "[1, 1, 0]", 20),
        ("36, 36, 36", "[1, 1, 1]", 18),
    ],
    droplets: [("24, 24, 24", 7), ("30, 30, 30", 10)],
    steps: 600,
};

pub fn checks() -> Vec<Check> {
    let mut checks = Vec::from([PLANE, SPACE].map(laplace));
    checks.extend([coated_slabs(), coated_droplet()]);
    checks.extend([(0, 90.0, 10.0), (1, 40.0, 40.0), (-1, 140.0, 40.0)].map(contact_angle));
    checks
}

/// The slabs with this number among those of the `boxes`, less `room` for these further keys.
fn flat(
    trial: Trial,
    part: u64,
    boxes: Boxes,
    number: usize,
    (room, keys): (u64, &str),
) -> Result<Measured> {
    let ((size, along, width), steps) = (boxes.flat[number], boxes.steps);
    let study = Study {
        size,
        quench: &format!(
            "lamellae: {{axis: {along}, width: {}, {keys}}}",
            width - room
        ),
        run: &format!("steps: {steps}, average: {{along: {along}, every: 40}}"),
        analysis: "surface_tension: {}",
    };
    study.run(trial, part)
}

/// The droplet with this number among those of the `boxes`, and with these further keys.
fn droplet(trial: Trial, part: u64, boxes: Boxes, number: usize, keys: &str) -> Result<Measured> {
    let ((size, radius), steps) = (boxes.droplets[number], boxes.steps);
    let study = Study {
        size,
        quench: &format!("droplet: {{radius: {radius}, {keys}}}"),
        run: &format!("steps: {steps}, average: {{around: oil, every: 40}}"),
        analysis: "laplace: {}",
    };
    study.run(trial, part)
}

fn laplace(boxes: Boxes) -> Check {
    let name = format!("Laplace's σ against the pressure tensor's, {}", boxes.name);
    question(&TOPIC, name, 1).compare(move |trial| {
        let droplet = |number: usize| droplet(trial, number as u64, boxes, number, "");
        let flat = |number: usize| flat(trial, 2 + number as u64, boxes, number, (0, ""));
        let droplets = [droplet(0)?, droplet(1)?];
        let slabs: Vec<_> = (0..boxes.flat.len()).map(flat).collect::<Result<_>>()?;
        let tensions = slabs
            .iter()
            .map(|slabs| slabs.value("surface_tension", "tension"));
        let expected = tensions.sum::<f64>() / slabs.len() as f64;

        let [(a, p), (b, q)] = droplets.each_ref().map(|d| {
            (
                d.value("laplace", "curvature"),
                d.value("laplace", "pressure_jump"),
            )
        });
        let [slope] = least_squares([([a], p), ([b], q)]).unwrap_or([f64::NAN]);
        let plot = Plot::new("curvature", "pressure jump")
            .with(Series::points("droplets", [(a, p), (b, q)]))
            .with(Series::fit(
                "pressure tensor",
                [(0.0, 0.0), (a, a * expected)],
            ));
        finding(
            droplets.iter().chain(&slabs),
            [slope, expected, 0.15 * expected],
            plot,
        )
    })
}

const LAYER: &str = "{width: 4, density: 0.4, directors: toward-oil}";

fn coated_slabs() -> Check {
    question(
        &TOPIC,
        "flat σ with surfactant over σ without, 2D".into(),
        1,
    )
    .compare(|trial| {
        let coated = flat(trial, 1, PLANE, 0, (4, &format!("monolayers: {LAYER}")))?;
        let studies = [flat(trial, 0, PLANE, 0, (0, ""))?, coated];
        lowering(
            &studies,
            "surface_tension",
            "pressure_profile",
            ["position", "difference"],
        )
    })
}

fn coated_droplet() -> Check {
    question(
        &TOPIC,
        "Laplace's σ with surfactant over σ without, 2D".into(),
        1,
    )
    .compare(|trial| {
        let coated = droplet(trial, 1, PLANE, 0, &format!("monolayer: {LAYER}"))?;
        let studies = [droplet(trial, 0, PLANE, 0, "")?, coated];
        lowering(
            &studies,
            "laplace",
            "droplet_profile",
            ["radius", "pressure"],
        )
    })
}

/// The tension of a coated interface over that of a bare one, with a plot of their profiles.
fn lowering(
    studies: &[Measured; 2],
    result: &str,
    profile: &str,
    columns: [&str; 2],
) -> Result<Finding<Comparison>> {
    let [bare, coated] = studies;
    let plot = Plot::new(columns[0], columns[1])
        .with(Series::line("bare", bare.points(profile, columns)))
        .with(Series::line("coated", coated.points(profile, columns)));
    let ratio = coated.value(result, "tension") / bare.value(result, "tension");
    finding(studies, [ratio, 0.0, 0.9], plot)
}

fn contact_angle((colour, expected, tolerance): (i8, f64, f64)) -> Check {
    let name = format!("contact angle on a wall of colour {colour}, 2D");
    question(&TOPIC, name, 4).compare(move |trial| {
        let study = Study {
            size: "144, 48",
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
