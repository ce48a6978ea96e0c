//! Injection, a steered flux, and capillary entry.

use super::question;
use super::study::{Measured, Study, finding, ratio};
use crate::error::Result;
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Topic, Trial};
use crate::validation::comparison::{Comparison, Requirement};

static TOPIC: Topic = Topic {
    heading: "Floods",
    method: "The warm fluid in 3D. Water that enters a straight channel must push out its own volume \
             of oil: up to the breakthrough, the recovery may differ from the pore volumes by a \
             tenth of those at the breakthrough. The extra pressure that drives oil slowly into a \
             water-wet slit of width w must be −2σ cos θ / w within 20%, with σ from flat layers \
             and θ from a meniscus at rest. The mean flux through a sphere pack, from the averages \
             of the channels, must be the one that is asked for within 2%.",
};

const WARM: &str = "model: {beta: 0.01}";

pub fn checks() -> Vec<Check> {
    vec![piston(), entry_pressure(), held_flux()]
}

fn piston() -> Check {
    let name = "recovery less pore volumes, in a channel";
    question(&TOPIC, name.into(), 2).compare(|trial| {
        let study = Study {
            size: "96, 14, 8",
            quench: "oil: 0.5, solids: {slit: {}}",
            run: &format!(
                "steps: 20000, {WARM}, flux: {{x: 0.1}}, inject: {{water: 1}}, until: {{pore_volumes: 1.5}}"
            ),
            analysis: "recovery: {tension: 1.3}",
        };
        let flood = study.run(trial, 0)?;
        let breakthrough = flood.value("flood", "breakthrough");
        let curve = flood.points("recovery", ["pore_volumes", "recovery"]);
        let before = curve.iter().filter(|(volumes, _)| *volumes <= breakthrough);
        let misses = before.map(|(volumes, recovery)| (recovery - volumes).abs());
        let plot = Plot::new("pore volumes", "recovery")
            .with(Series::points("measured", curve.clone()))
            .with(Series::fit("piston", [(0.0, 0.0), (1.0, 1.0)]));
        let worst = misses.reduce(f64::max).unwrap_or(f64::NAN) / breakthrough;
        finding([&flood], Comparison::new(worst, Requirement::AtMost(0.1)), plot)
    })
}

/// The length of the box and the width of the slit.
const ENTRY: [f64; 2] = [56.0, 12.0];

/// A slow flood of a water-wet slit that is full of water. Its fitted steps have the meniscus well
/// within the slit.
fn enter(trial: Trial, part: u64, liquid: &str) -> Result<Measured> {
    let study = Study {
        size: "56, 18, 8",
        quench: "water: 0.5, solids: {slit: {thickness: 6}, pad: {x: 12}, colour: -4}",
        run: &format!(
            "steps: 7500, {WARM}, flux: {{x: 0.03}}, inject: {{width: 10, {liquid}: 1}}, average: {{}}"
        ),
        analysis: "flow: {from: 3500, tension: 1.3}",
    };
    study.run(trial, part)
}

fn entry_pressure() -> Check {
    let name = "entry pressure over Young and Laplace's";
    question(&TOPIC, name.into(), 2).compare(|trial| {
        let flat = Study {
            size: "16, 28, 16",
            quench: "lamellae: {axis: y, width: 14}",
            run: &format!("steps: 1500, {WARM}, average: {{every: 50}}"),
            analysis: "surface_tension: {}",
        };
        let slug = Study {
            size: "56, 18, 8",
            quench: "lamellae: {width: 28}, solids: {slit: {thickness: 6}, colour: -4}",
            run: &format!("steps: 3000, {WARM}, average: {{}}"),
            analysis: "contact_angle: {shape: meniscus}",
        };
        let (flat, slug) = (flat.run(trial, 0)?, slug.run(trial, 1)?);
        let (oil, water) = (enter(trial, 2, "oil")?, enter(trial, 3, "water")?);

        // Both liquids are equally viscous, so the flood of water has the same drag.
        let [length, width] = ENTRY;
        let pressure = length * (oil.value("flow", "force") - water.value("flow", "force"));
        let cosine = slug.value("contact_angle", "angle").to_radians().cos();
        let expected = -2.0 * flat.value("surface_tension", "tension") * cosine / width;
        finding(
            [&flat, &slug, &oil, &water],
            Comparison::new(ratio(pressure, expected), Requirement::near(1.0, 0.2)),
            slug.plot("meniscus", ["position", "advance", "circle"]),
        )
    })
}

fn held_flux() -> Check {
    question(&TOPIC, "steered flux over its target".into(), 2).compare(|trial| {
        let study = Study {
            size: "32, 24, 24",
            quench: "oil: 0.25, water: 0.25, solids: {spheres: {radius: 5, fraction: 0.3}}",
            run: &format!(
                "steps: 1000, {WARM}, flux: {{x: 0.15}}, average: {{along: x, every: 50}}"
            ),
            analysis: "flow: {tension: 1.3}",
        };
        let pack = study.run(trial, 0)?;
        let speeds = pack.points("flow_profile", ["position", "velocity"]);
        let plot = Plot::new("position", "velocity").with(Series::points("measured", speeds));
        let share = ratio(pack.value("flow", "flux"), 0.15);
        finding(
            [&pack],
            Comparison::new(share, Requirement::near(1.0, 0.02)),
            plot,
        )
    })
}
