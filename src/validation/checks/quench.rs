//! The random mixture that a quench draws.

use std::f64::consts::PI;

use super::directors::{RINGS, angle_plot};
use super::scenes::{CORRECTED, LATTICES, quenched, uniform};
use crate::lattice::{Block, Lattice, Vector};
use crate::validation::check::{Check, Finding, Question, Sizes, Topic, Trial};
use crate::validation::oracle::Cells;
use crate::validation::statistics::{ChiSquared, Tally, Test};

static TOPIC: Topic = Topic {
    heading: "The quench",
    method: "The contents of each run of four channels are tested against the product of the \
             densities, so they must be both right and independent. A sample is one channel. The \
             first directors must be isotropic.",
};

/// Densities of oil, water and surfactant that differ, so that a swap shows.
const DENSITIES: [f64; 3] = [0.1, 0.25, 0.2];

pub fn checks() -> Vec<Check> {
    let question = |lattice: Lattice, what| Question {
        topic: &TOPIC,
        name: format!("{}D quench, {what}", lattice.dimensions()),
        kernel: None,
        equation: "",
        sizes: Sizes::samples(500_000),
    };
    let of_lattice = |lattice| {
        [
            question(lattice, "occupancies").test(move |trial| {
                independent_channels(lattice, DENSITIES, boxes(lattice, DENSITIES, trial))
            }),
            question(lattice, "directors").test(move |trial| isotropy(lattice, trial)),
        ]
    };
    LATTICES.into_iter().flat_map(of_lattice).collect()
}

/// Quenched boxes with at least as many channels in all as the trial has samples.
fn boxes(lattice: Lattice, densities: [f64; 3], trial: Trial) -> impl Iterator<Item = Block> {
    let sides: &[usize] = if lattice == Lattice::Pfchc {
        &[10, 10, 10]
    } else {
        &[40, 25]
    };
    let count = trial.size.div_ceil(1000 * lattice.channels() as u64);
    (0..count).map(move |part| quenched(sides, densities, trial.seed_of(part)))
}

/// Tests that channels are filled independently with these densities of oil, water and surfactant.
pub fn independent_channels(
    lattice: Lattice,
    densities: [f64; 3],
    blocks: impl Iterator<Item = Block>,
) -> Finding<Test> {
    let [oil, water, surfactant] = densities;
    let chances = [1.0 - oil - water - surfactant, oil, water, surfactant];
    let table = |first: usize| {
        let channels = (lattice.channels() - first).min(4);
        let chance = |state: usize| {
            (0..channels)
                .map(|i| chances[state >> (2 * i) & 3])
                .product()
        };
        Tally::new((0..1 << (2 * channels)).map(chance).collect())
    };
    let mut tallies = Vec::from_iter((0..lattice.channels()).step_by(4).map(table));
    for site in blocks
        .flat_map(|block| block.rows)
        .flat_map(|row| row.sites)
    {
        for (tally, byte) in tallies.iter_mut().zip(site.0.to_le_bytes()) {
            tally.record(Some(byte.into()));
        }
    }
    Finding {
        samples: tallies[0].samples() * lattice.channels() as u64,
        evidence: tallies
            .iter()
            .map(Tally::chi_squared)
            .sum::<ChiSquared>()
            .test(),
        plots: vec![tallies[0].plot("states of channels 0–3")],
    }
}

fn isotropy(lattice: Lattice, trial: Trial) -> Finding<Test> {
    let law = uniform(lattice, CORRECTED, 0.0, Vector::ZERO).director_law(0);
    let cells = Cells::new(law, RINGS, 6);
    let mut tally = Tally::new(cells.probabilities());
    let rows = boxes(lattice, [0.0, 0.0, 1.0], trial).flat_map(|block| block.rows);
    rows.flat_map(|row| row.directors)
        .for_each(|director| tally.record(cells.of(director)));
    let density = |theta: f64| {
        if lattice == Lattice::Pfchc {
            theta.sin() / 2.0
        } else {
            1.0 / PI
        }
    };
    Finding {
        samples: tally.samples(),
        evidence: tally.chi_squared().test(),
        plots: vec![angle_plot(&cells, &[tally], density)],
    }
}
