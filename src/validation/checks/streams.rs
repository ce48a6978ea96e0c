//! Related random streams are uncorrelated, both as generators and as the kernels use them.

use rand::Rng;

use super::scenes::{CORRECTED, LATTICES, generic, site};
use crate::lattice::{Lattice, Species};
use crate::model::Model;
use crate::random::Purpose::{self, Directors, Populations, QuenchDirectors, QuenchPopulations};
use crate::random::Streams;
use crate::validation::check::{Check, Finding, Question, Sizes, Topic, Trial};
use crate::validation::statistics::{ChiSquared, Contingency, Tally, Test};
use crate::validation::subject::{Draw, Subject};

static TOPIC: Topic = Topic {
    heading: "Random streams",
    method: "For the generators, the highest and lowest four bits of each half of a word must be \
             jointly uniform over pairs of related streams. For the kernels, the outcome and the \
             director of one collision must be independent of those at the sites 1, 8, 16, 2²⁴ \
             and 2³² further on, at the next step, and under the next seed.",
};

/// The first word of a stream.
fn word(seed: u64, step: u64, purpose: Purpose, site: u64) -> u64 {
    Streams::new(seed, step, purpose).at(site).next_u64()
}

/// The first words of two sites.
fn sites(seed: u64, first: u64, gap: u64) -> [u64; 2] {
    [first, first + gap].map(|site| word(seed, 1, Populations, site))
}

/// The pair of words number n under a seed. No word is in two pairs.
type RelatedStreams = fn(u64, u64) -> [u64; 2];

const RELATIONS: [(&str, RelatedStreams); 9] = [
    ("neighbouring sites", |seed, n| sites(seed, 2 * n, 1)),
    ("neighbouring sites past 2²⁴", |seed, n| {
        sites(seed, (1 << 24) + 2 * n, 1)
    }),
    ("neighbouring sites past 2³²", |seed, n| {
        sites(seed, (1 << 32) + 2 * n, 1)
    }),
    ("sites 2²⁴ apart", |seed, n| sites(seed, n, 1 << 24)),
    ("sites 2³² apart", |seed, n| sites(seed, n, 1 << 32)),
    ("consecutive steps", |seed, n| {
        [0, 1].map(|next| word(seed, n / 64 * 2 + next, Populations, n % 64))
    }),
    ("consecutive seeds", |seed, n| {
        [0, 1].map(|next| word(seed.wrapping_add(n / 64 * 2 + next), 1, Populations, n % 64))
    }),
    ("two purposes", |seed, n| {
        let purposes = [QuenchPopulations, QuenchDirectors, Populations, Directors];
        [n, n + 1].map(|place| word(seed, 0, purposes[place as usize % 4], n))
    }),
    ("one site, consecutive words", |seed, n| {
        let mut stream = Streams::new(seed, 1, Populations).at(n);
        [stream.next_u64(), stream.next_u64()]
    }),
];

pub fn of_generators() -> Vec<Check> {
    RELATIONS
        .map(|(relation, pairs)| of_pairs(relation, pairs))
        .into()
}

pub fn of_pairs(relation: &str, pairs: RelatedStreams) -> Check {
    Question {
        topic: &TOPIC,
        name: format!("streams of {relation}"),
        kernel: None,
        equation: "",
        sizes: Sizes::samples(1_000_000),
    }
    .test(move |trial| {
        let mut tallies = [0, 28, 32, 60].map(|shift| (shift, Tally::new(vec![1.0 / 256.0; 256])));
        for [first, second] in (0..trial.size).map(|n| pairs(trial.seed, n)) {
            for (shift, tally) in &mut tallies {
                tally.record(Some(
                    (16 * (first >> *shift & 15) + (second >> *shift & 15)) as usize,
                ));
            }
        }
        let total: ChiSquared = tallies.iter().map(|(_, tally)| tally.chi_squared()).sum();
        Finding {
            samples: trial.size,
            evidence: total.test(),
            plots: vec![total.plot()],
        }
    })
}

pub fn checks(subject: &'static dyn Subject) -> Vec<Check> {
    let question = Question {
        topic: &TOPIC,
        name: "collisions at related sites, steps and seeds".to_owned(),
        kernel: Some(subject.kernel()),
        equation: "",
        sizes: Sizes::samples(200_000),
    };
    vec![question.test(move |trial| in_collisions(subject, trial))]
}

const LABELS: usize = 6;

/// A label for each of many collisions of a head-on pair, from the oil's channel and the director.
fn labels(subject: &'static dyn Subject, lattice: Lattice, count: u64, draw: Draw) -> Vec<usize> {
    let (scene, mut labels) = (
        generic(
            lattice,
            Model {
                beta: 0.0,
                ..CORRECTED
            },
        ),
        Vec::new(),
    );
    subject.sample(&scene, site("o..s"), count, draw, |outcome, directors| {
        let channel: usize = outcome.channels_of(Species::Oil).sum();
        labels.push(
            2 * (channel % 3) + usize::from(directors.iter().all(|director| director[1] > 0.0)),
        );
    });
    labels
}

fn in_collisions(subject: &'static dyn Subject, trial: Trial) -> Finding<Test> {
    let table = |firsts: &[usize], seconds: &[usize]| {
        let mut table = Contingency::new(LABELS);
        firsts
            .iter()
            .zip(seconds)
            .for_each(|(&first, &second)| table.record(first, second));
        table.chi_squared()
    };
    let (mut tables, mut samples) = (Vec::new(), 0);
    for (part, lattice) in (0..).zip(LATTICES) {
        let base = Draw::new(trial.seed_of(part));
        let draws = [
            base,
            Draw {
                first_site: 1 << 24,
                ..base
            },
            Draw {
                first_site: 1 << 32,
                ..base
            },
            Draw {
                step: base.step + 1,
                ..base
            },
            Draw {
                seed: base.seed.wrapping_add(1),
                ..base
            },
        ];
        let count = trial.size.div_ceil((draws.len() * LATTICES.len()) as u64);
        let sequences = draws.map(|draw| labels(subject, lattice, count, draw));
        tables.extend([8, 16].map(|gap| table(&sequences[0], &sequences[0][gap..])));
        tables.extend(sequences.iter().map(|labels| table(labels, &labels[1..])));
        tables.extend(
            sequences[1..]
                .iter()
                .map(|labels| table(&sequences[0], labels)),
        );
        samples += count * draws.len() as u64;
    }
    let total: ChiSquared = tables.into_iter().sum();
    Finding {
        samples,
        evidence: total.test(),
        plots: vec![total.plot()],
    }
}
