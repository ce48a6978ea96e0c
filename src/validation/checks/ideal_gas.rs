//! At β = 0 a separated fluid relaxes to independent channels and a flat S(k).

use super::quench::independent_channels;
use super::scenes::{CORRECTED, SCHEMES, quenched};
use crate::analysis::{Field, Quantity, Spectrum};
use crate::kernel::{KernelKind, Periodic};
use crate::lattice::{Block, Lattice, Site, amphiphiles};
use crate::model::{Collision, Model};
use crate::render::{Plot, Series};
use crate::validation::check::{Check, Finding, Question, Sizes, Topic, Trial};
use crate::validation::statistics::{ChiSquared, Test};
use crate::validation::subject::Subject;

static TOPIC: Topic = Topic {
    heading: "The ideal gas",
    method: "A random mixture is sorted into layers of pure species, which keeps every conserved \
             total, and then runs at β = 0. Its channels must become independent again, and the \
             colour's S(k) flat at b [ρ_oil + ρ_water − (ρ_oil − ρ_water)²]. A sample is one \
             channel, or one Fourier mode, at the end of a run.",
};

const DENSITIES: [f64; 3] = [0.15, 0.1, 0.05];

pub fn checks(subject: &'static dyn Subject) -> Vec<Check> {
    let of_scheme = |(scheme, lattice, collision)| {
        // Sizes are numbers of runs.
        let sizes = match (subject.kernel(), lattice) {
            (KernelKind::Reference, Lattice::Pfchc) => Sizes::new(3, 30),
            (KernelKind::Reference, Lattice::Triangular) => Sizes::new(20, 200),
            (KernelKind::Fast, Lattice::Pfchc) => Sizes::new(10, 200),
            (KernelKind::Fast, Lattice::Triangular) => Sizes::new(50, 1000),
        };
        let question = |what| Question {
            topic: &TOPIC,
            name: format!("{scheme} at β = 0, {what}"),
            kernel: Some(subject.kernel()),
            equation: "(15)",
            sizes,
        };
        let runs = move |trial: Trial| {
            (0..trial.size).map(move |run| relaxed(subject, lattice, collision, trial.seed_of(run)))
        };
        [
            question("independent channels")
                .test(move |trial| independent_channels(lattice, DENSITIES, runs(trial))),
            Question {
                equation: "(41)",
                ..question("flat S(k)")
            }
            .test(move |trial| flat_spectrum(lattice, runs(trial))),
        ]
    };
    SCHEMES.into_iter().flat_map(of_scheme).collect()
}

/// The sides are odd, as even ones conserve staggered momenta too. The slowest mode, a sound
/// wave, loses over ten e-folds of its power in this many steps.
fn relaxed(subject: &dyn Subject, lattice: Lattice, collision: Collision, seed: u64) -> Block {
    let (sides, steps): (&[usize], _) = match lattice {
        Lattice::Triangular => (&[9, 9], 150),
        Lattice::Pfchc => (&[7, 7, 7], 80),
    };
    // The groups alone conserve momenta along single lines of sites, which moving holes changes.
    let move_holes = lattice == Lattice::Triangular || collision == Collision::GroupsAndPlanes;
    let block = separated(quenched(sides, DENSITIES, seed), move_holes);
    let mut simulation = subject.simulation(
        block,
        Model {
            beta: 0.0,
            collision,
            ..CORRECTED
        },
        seed,
    );
    (0..steps).for_each(|_| simulation.advance(&Periodic));
    simulation.block
}

/// Sorts the contents of each channel along the sites, and aligns all directors.
fn separated(mut block: Block, move_holes: bool) -> Block {
    for i in 0..block.shape.lattice().channels() {
        let sites = block.rows.iter_mut().flat_map(|row| &mut row.sites);
        let sites: Vec<&mut Site> = sites
            .filter(|site| move_holes || site.get(i).is_some())
            .collect();
        let mut contents = Vec::from_iter(sites.iter().map(|site| site.get(i)));
        contents.sort_by_key(|content| content.map(|species| species as u8));
        for (site, content) in sites.into_iter().zip(contents) {
            *site = site.with(i, content);
        }
    }
    for row in &mut block.rows {
        row.directors = vec![[1.0, 0.0, 0.0]; amphiphiles(&row.sites)];
    }
    block
}

fn flat_spectrum(lattice: Lattice, blocks: impl Iterator<Item = Block>) -> Finding<Test> {
    let [oil, water, _] = DENSITIES;
    let height = lattice.channels() as f64 * (oil + water - (oil - water).powi(2));
    let spectra = Vec::from_iter(
        blocks.map(|block| Spectrum::of(&Field::of_block(&block, Quantity::Colour))),
    );
    let runs = spectra.len() as f64;
    // The k, the mean S and the number of modes of each shell but that of k = 0.
    let pooled = |n: usize| {
        let (shell, sum) = (
            spectra[0].shells[n],
            spectra
                .iter()
                .map(|spectrum| spectrum.shells[n].s)
                .sum::<f64>(),
        );
        (shell.k, sum / runs, shell.modes as f64 * runs)
    };
    let shells = Vec::from_iter((1..spectra[0].shells.len()).map(pooled));

    // The mean of m modes is the height times χ²_m / m, whose cube root is all but Gaussian
    // (Wilson and Hilferty, 1931).
    let residual = |&(_, s, modes): &(f64, f64, f64)| {
        let variance = 2.0 / (9.0 * modes);
        ((s / height).cbrt() - 1.0 + variance) / variance.sqrt()
    };
    let total = ChiSquared {
        residuals: shells.iter().map(residual).collect(),
        degrees_of_freedom: shells.len() as u64,
    };
    let errors = shells
        .iter()
        .map(|&(_, _, modes)| height * (2.0 / modes).sqrt());
    let plot = Plot::new("k", "S(k) of the colour")
        .with(Series::points("sampled", shells.iter().map(|&(k, s, _)| (k, s))).errors(errors))
        .with(Series::fit(
            "exact",
            shells.iter().map(|&(k, ..)| (k, height)),
        ));
    Finding {
        samples: shells.iter().map(|&(_, _, modes)| modes as u64).sum(),
        evidence: total.test(),
        plots: vec![plot],
    }
}
