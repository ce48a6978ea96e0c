//! Sound, viscosity and driven flow in a fluid of one species.

use super::question;
use super::study::{Measured, Study, finding, ratio};
use crate::error::Result;
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Topic, Trial};
use crate::validation::comparison::{Comparison, Requirement};

static TOPIC: Topic = Topic {
    heading: "Sound, viscosity and flow",
    method: "Water at the reduced density 0.5, in 3D with groups-and-planes. A standing wave gives \
             the speed of sound, to be within 2% of √(3/7) or √(12/26). A shear wave gives ν, to \
             be within 10% of the molecular-chaos prediction from the collision tables. Flow in a \
             slit must lie within 2% of its peak from a parabola, whose ν must be within 10% of \
             the shear wave's. Three times the force must drive three times the flux through a \
             pack of spheres, within 10%. The samples are site updates.",
};

/// A shear wave: its name, the box, the direction in which it varies, its flow and its replicas.
pub type Wave = (&'static str, &'static str, &'static str, &'static str, u64);

pub const AXIS_2D: Wave = ("2D, axis", "2048, 48", "y", "x: 0.1", 4);
pub const AXIS_3D: Wave = ("3D, axis", "128, 40, 8", "y", "x: 0.1", 4);
const DIAGONAL_2D: Wave = (
    "2D, diagonal",
    "96, 96",
    "[1, -1]",
    "x: 0.0866, y: 0.05",
    20,
);
const DIAGONAL_3D: Wave = (
    "3D, diagonal",
    "64, 64, 8",
    "[1, 1, 0]",
    "x: 0.07, y: -0.07",
    4,
);

/// A slit: its name, the box, the force, and the shear wave to compare with.
const SLITS: [(&str, &str, f64, Wave); 2] = [
    ("2D", "256, 30", 0.0007, AXIS_2D),
    ("3D", "64, 26, 2", 0.003, AXIS_3D),
];

pub fn checks() -> Vec<Check> {
    let mut checks = vec![
        sound("2D", "512, 64", 3.0 / 7.0),
        sound("3D", "128, 48, 2", 12.0 / 26.0),
    ];
    checks.extend([AXIS_2D, DIAGONAL_2D, AXIS_3D, DIAGONAL_3D].map(viscosity));
    checks.push(parabola());
    checks.extend(SLITS.map(slit_viscosity));
    checks.push(darcy());
    checks
}

fn sound(name: &str, size: &'static str, squared: f64) -> Check {
    question(&TOPIC, format!("speed of sound, {name}"), 1).compare(move |trial| {
        let study = Study {
            size,
            quench: "water: 0.5, wave: {along: y, density: 0.05}",
            run: "steps: 300, average: {along: y, every: 4}",
            analysis: "sound: {}",
        };
        let (wave, speed) = (study.run(trial, 0)?, squared.sqrt());
        let plot = wave.plot("sound_wave", ["time", "density", "fit"]);
        finding(
            [&wave],
            Comparison::new(
                wave.value("sound", "speed"),
                Requirement::within_share(speed, 0.02),
            ),
            plot,
        )
    })
}

pub fn shear_wave(trial: Trial, (_, size, along, flow, _): Wave) -> Result<Measured> {
    let study = Study {
        size,
        quench: &format!("water: 0.5, wave: {{along: {along}, flow: {{{flow}}}}}"),
        run: &format!("steps: 350, average: {{along: {along}, every: 10}}"),
        analysis: "viscosity: {}",
    };
    study.run(trial, 0)
}

fn viscosity(shear @ (name, .., replicas): Wave) -> Check {
    question(&TOPIC, format!("viscosity, {name}"), replicas).compare(move |trial| {
        let wave = shear_wave(trial, shear)?;
        let [found, predicted] = ["viscosity", "prediction"].map(|c| wave.value("viscosity", c));
        let plot = wave.plot("shear_wave", ["time", "amplitude", "prediction"]);
        finding(
            [&wave],
            Comparison::new(found, Requirement::within_share(predicted, 0.1)),
            plot,
        )
    })
}

fn slit(trial: Trial, size: &str, force: f64) -> Result<(Measured, Plot)> {
    let study = Study {
        size,
        quench: "water: 0.5, solids: {slit: {axis: y, thickness: 2}}",
        run: &format!("steps: 7500, force: {{x: {force}}}, average: {{along: y, every: 250}}"),
        analysis: "flow: {from: 1500}",
    };
    let flow = study.run(trial, 1)?;
    let plot = flow.plot("flow_profile", ["position", "velocity", "parabola"]);
    Ok((flow, plot))
}

fn parabola() -> Check {
    let (name, size, force, _) = SLITS[1];
    question(
        &TOPIC,
        format!("slit's distance from a parabola, {name}"),
        1,
    )
    .compare(move |trial| {
        let (flow, plot) = slit(trial, size, force)?;
        finding(
            [&flow],
            Comparison::new(
                flow.value("flow", "parabola_misfit"),
                Requirement::AtMost(0.02),
            ),
            plot,
        )
    })
}

fn slit_viscosity((name, size, force, shear): (&str, &'static str, f64, Wave)) -> Check {
    question(&TOPIC, format!("slit's ν against the wave's, {name}"), 3).compare(move |trial| {
        let ((flow, plot), wave) = (slit(trial, size, force)?, shear_wave(trial, shear)?);
        let (found, expected) = (
            flow.value("flow", "slit_viscosity"),
            wave.value("viscosity", "viscosity"),
        );
        finding(
            [&flow, &wave],
            Comparison::new(found, Requirement::within_share(expected, 0.1)),
            plot,
        )
    })
}

fn darcy() -> Check {
    question(&TOPIC, "sphere pack's flux at 3F over that at F".into(), 3).compare(|trial| {
        let driven = |factor: u64| {
            let force = 0.004 * factor as f64;
            let study = Study {
                size: "64, 16, 16",
                quench: "water: 0.5, solids: {spheres: {radius: 4, fraction: 0.28, seed: 1}}",
                run: &format!("steps: 1500, force: {{x: {force}}}, average: {{every: 100}}"),
                analysis: "flow: {from: 500}",
            };
            study.run(trial, factor)
        };
        let flows = [driven(1)?, driven(3)?];
        let [weak, strong] = flows
            .each_ref()
            .map(|f| (f.value("flow", "force"), f.value("flow", "flux")));
        let line = [(0.0, 0.0), (strong.0, strong.0 * weak.1 / weak.0)];
        let plot = (Plot::new("force", "flux").with(Series::points("measured", [weak, strong])))
            .with(Series::fit("linear", line));
        finding(
            &flows,
            Comparison::new(ratio(strong.1, weak.1), Requirement::near(3.0, 0.3)),
            plot,
        )
    })
}
