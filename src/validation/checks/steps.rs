//! A whole time step of a small box: propagation, fields and collision together.

use std::sync::LazyLock;

use super::scenes::{BINARY, CORRECTED, NEIGHBOURS, TERNARY, quenched};
use crate::lattice::{Block, Lattice, Species, Totals};
use crate::model::collision::GROUPS;
use crate::model::{DipoleField, DipoleSource, Model, Reading, Sign};
use crate::validation::check::{Check, Finding, Question, Sizes, Topic, Trial};
use crate::validation::oracle::{
    Arrival, Cells, Collisions, Distribution, arrivals, channels_mask,
};
use crate::validation::statistics::{ChiSquared, Tally, Test};
use crate::validation::subject::Subject;

static TOPIC: Topic = Topic {
    heading: "Whole steps",
    method: "A small box at half filling takes the same step again and again with fresh random \
             numbers. Propagation and the fields are computed anew from the paper. Every site has \
             a table of its outgoing populations (in 3D, those of one group, taken in turn), and \
             every channel one of its directors. A sample is one site's outcome or one director.",
};

/// The seed of the boxes that take the step.
const START: u64 = 1999;

/// Scales that differ from 1 and from each other, so that a misplaced one shows.
const SCALED: Model = Model {
    beta: 0.1,
    sigma: 1.3,
    dipole_scale: 0.7,
    gradient_scale: 0.4,
    sign: Sign::Printed,
    ..NEIGHBOURS
};

const CASES: [(&str, &[usize], [f64; 3], Model); 10] = [
    (
        "2D step, ternary, S from the site",
        &[19, 5],
        TERNARY,
        CORRECTED,
    ),
    (
        "2D step, ternary, S from the neighbours",
        &[19, 5],
        TERNARY,
        SCALED,
    ),
    (
        "3D step, binary",
        &[5, 4, 3],
        BINARY,
        Model {
            beta: 0.05,
            ..CORRECTED
        },
    ),
    (
        "3D step, ternary, S from the site",
        &[5, 4, 3],
        TERNARY,
        Model {
            beta: 0.01,
            ..Model::PRINTED
        },
    ),
    (
        "3D step, ternary, S from the neighbours",
        &[5, 4, 3],
        TERNARY,
        NEIGHBOURS,
    ),
    (
        "2D step, ternary, negative S and two gradient scales",
        &[19, 5],
        TERNARY,
        Model {
            dipole_scale: -4.0,
            dipolar_gradient_scale: Some(3.0),
            dipole_source: DipoleSource::Site,
            ..SCALED
        },
    ),
    (
        "3D step, ternary, calibrated",
        &[5, 4, 3],
        TERNARY,
        Reading::Calibrated.model(Lattice::Pfchc),
    ),
    (
        "2D step, ternary, destination",
        &[19, 5],
        TERNARY,
        Reading::Destination.model(Lattice::Triangular),
    ),
    (
        "3D step, ternary, destination",
        &[5, 4, 3],
        TERNARY,
        Reading::Destination.model(Lattice::Pfchc),
    ),
    (
        "3D step, ternary, warm, destination",
        &[5, 4, 3],
        TERNARY,
        Model {
            beta: 0.01,
            dipole_field: DipoleField::Destination,
            alignment_scale: 0.6,
            ..SCALED
        },
    ),
];

pub fn checks(subject: &'static dyn Subject) -> Vec<Check> {
    let check = |(name, sides, densities, model): (&str, _, _, _)| {
        let start = quenched(sides, densities, START);
        let expected = LazyLock::new({
            let start = start.clone();
            move || expectations(&start, &model)
        });
        Question {
            topic: &TOPIC,
            name: name.to_owned(),
            kernel: Some(subject.kernel()),
            equation: "(9)–(38)",
            sizes: Sizes::samples(200_000),
        }
        .test(move |trial| test(subject, &start, model, &expected, trial))
    };
    CASES.map(check).into()
}

/// What one site should give.
struct Expectation {
    /// The bits of the site that are counted.
    observed: u64,
    populations: Distribution,
    /// The cells of each channel's director.
    directors: Vec<Cells>,
}

fn expectations(start: &Block, model: &Model) -> Vec<Expectation> {
    let sites = arrivals(start, model).into_iter().enumerate();
    sites
        .map(|(x, Arrival { site, scene, .. })| {
            let observed = match scene.lattice {
                Lattice::Triangular => u64::MAX,
                Lattice::Pfchc => channels_mask(GROUPS.sets[x % 3]),
            };
            let cells = |i| Cells::new(scene.director_law(i), 4, 4);
            Expectation {
                observed,
                populations: Collisions::new(&scene).of_site(site, observed),
                directors: (0..scene.lattice.channels()).map(cells).collect(),
            }
        })
        .collect()
}

fn test(
    subject: &dyn Subject,
    start: &Block,
    model: Model,
    expected: &[Expectation],
    trial: Trial,
) -> Finding<Test> {
    let mut populations = Vec::from_iter(
        expected
            .iter()
            .map(|site| Tally::new(site.populations.probabilities())),
    );
    let cells = expected.iter().flat_map(|site| &site.directors);
    let mut directors = Vec::from_iter(cells.map(|cells| Tally::new(cells.probabilities())));

    let (channels, per_step) = (
        start.shape.lattice().channels(),
        start.shape.sites() + Totals::of(start).surfactant,
    );
    let mut simulation = subject.simulation(start.clone(), model, trial.seed);
    for _ in 0..trial.size.div_ceil(per_step) {
        simulation.block.clone_from(start);
        subject.advance(&mut simulation);
        let sites = simulation.block.rows.iter().flat_map(|row| row.iter());
        for (x, ((site, drawn), expected)) in sites.zip(expected).enumerate() {
            populations[x].record(expected.populations.place(site.0 & expected.observed));
            for (i, &director) in site.channels_of(Species::Surfactant).zip(drawn) {
                directors[x * channels + i].record(expected.directors[i].of(director));
            }
        }
    }

    let tallies = populations.iter().chain(&directors);
    let total: ChiSquared = tallies.clone().map(Tally::chi_squared).sum();
    Finding {
        samples: tallies.map(Tally::samples).sum(),
        evidence: total.test(),
        plots: vec![total.plot()],
    }
}
