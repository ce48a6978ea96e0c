//! One pass through all draws of a step, under one model.

use std::sync::LazyLock;

use libm::{exp, log};
use rayon::prelude::*;

use super::director_law::{DirectorLaw, LARGEST_KAPPA};
use super::keys::Key;
use super::sums::{Ranks, Score};
use crate::kernel::Arrivals;
use crate::lattice::{Block, Digest, Director, Lattice, Site, Species, Vector};
use crate::model::classes::ClassTables;
use crate::model::collision::{GROUPS, TRIANGLE, extract};
use crate::model::moments::masses;
use crate::model::{Collision, Drives, Model};
use crate::random::{Purpose, Stream, Streams, uniform};

/// An outcome with more than this probability counts as forced.
const FORCED: f64 = 0.99;

/// The moving channels of a group, which come first among its ten.
const MOVING: usize = 8;

/// The classes of a group's moving channels alone.
static MOVING_CLASSES: LazyLock<ClassTables> =
    LazyLock::new(|| ClassTables::new(&GROUPS.hops(0)[..MOVING]));

/// The step that is judged.
pub struct Step<'a> {
    pub before: Block,
    pub arrivals: Arrivals,
    pub after: &'a Block,
    /// The random shares of the ranks. They follow from the states, so a verdict can be repeated.
    streams: Streams,
}

/// The sums over some draws.
#[derive(Default)]
pub struct Survey {
    /// The logarithm of the probability of all of them.
    pub log_likelihood: f64,
    /// Each key's score in the outcomes and in the directors, in the key's own [scale](Key::scale).
    pub scores: Vec<[Score; 2]>,
    /// The largest βH of a channel, or κ.
    pub largest_exponent: f64,
    /// The sum of the squares of the sites' largest, and the number of sites.
    pub squared_exponents: (f64, u64),
    pub outcomes: Ranks,
    /// The number of those outcomes that were forced.
    pub forced: u64,
    pub angles: Ranks,
    pub azimuths: Ranks,
    /// The collisions that leave their channels as they arrived.
    pub unchanged: Score,
    /// The sites at which a group's moving channels have changed their masses.
    pub exchanges: Score,
    /// Whether the model gives those a known probability.
    pub has_exchanges: bool,
}

impl Survey {
    fn merge(mut self, other: Self) -> Self {
        self.log_likelihood += other.log_likelihood;
        for (own, other) in self.scores.iter_mut().zip(other.scores) {
            *own = [own[0] + other[0], own[1] + other[1]];
        }
        self.largest_exponent = self.largest_exponent.max(other.largest_exponent);
        self.squared_exponents.0 += other.squared_exponents.0;
        self.squared_exponents.1 += other.squared_exponents.1;
        self.outcomes.merge(&other.outcomes);
        self.forced += other.forced;
        self.angles.merge(&other.angles);
        self.azimuths.merge(&other.azimuths);
        self.unchanged = self.unchanged + other.unchanged;
        self.exchanges = self.exchanges + other.exchanges;
        self
    }
}

impl<'a> Step<'a> {
    pub fn new(before: Block, after: &'a Block) -> Self {
        let Digest(digest) = Digest::of(after);
        Self {
            arrivals: Arrivals::of(before.clone()),
            before,
            after,
            streams: Streams::new(digest as u64, (digest >> 64) as u64, Purpose::Validation),
        }
    }

    /// Every sum, over all sites.
    pub fn test(&self, model: &Model, keys: &[Key]) -> Survey {
        self.survey(model, keys, usize::MAX, true)
    }

    /// Only the likelihood and the scores, over rows that have about `most` sites together.
    pub fn sample(&self, model: &Model, keys: &[Key], most: usize) -> Survey {
        self.survey(model, keys, most, false)
    }

    /// The number of those rows.
    pub fn sampled_rows(&self, most: usize) -> usize {
        (most / self.after.shape.size()[0]).clamp(1, self.after.rows.len())
    }

    fn survey(&self, model: &Model, keys: &[Key], most: usize, has_tests: bool) -> Survey {
        let (shape, rows) = (self.after.shape, self.after.rows.len());
        let (lattice, width) = (shape.lattice(), shape.size()[0]);
        // The exponent is linear in each key, so a difference of two gives its slope exactly.
        let moved = |key: &Key| key.with(model, key.value(model) + key.scale(model));
        let models = Vec::from_iter([*model].into_iter().chain(keys.iter().map(moved)));
        let fields = Vec::from_iter(models.iter().map(|model| self.arrivals.fields(model)));
        let has_exchanges =
            has_tests && lattice == Lattice::Pfchc && model.collision == Collision::Groups;

        let survey_row = |row: usize| {
            let drives = Vec::from_iter(fields.iter().map(|fields| fields.drives_in_row(row)));
            let mut survey = Survey {
                scores: vec![Default::default(); keys.len()],
                has_exchanges,
                ..Survey::default()
            };
            let sites = self.arrivals.block.rows[row]
                .sites
                .iter()
                .zip(self.after.rows[row].iter());
            for (x, (&arrived, (left, directors))) in sites.enumerate() {
                if left == Site::EMPTY {
                    continue;
                }
                let drives = Vec::from_iter(drives.iter().map(|of_row| of_row(x)));
                let (site, index) = (
                    SiteLaw::new(lattice, &models, &drives, left),
                    row * width + x,
                );
                let mut rng = has_tests.then(|| self.streams.at(index as u64));
                site.add_size(&mut survey);
                site.add_outcomes(arrived, left, index, &mut rng, &mut survey);
                site.add_directors(left, directors, index, &mut rng, &mut survey);
                if has_exchanges {
                    survey.exchanges = survey.exchanges + site.exchange(arrived, left);
                }
            }
            survey
        };
        let chosen = self.sampled_rows(most);
        let spread = (0..chosen).into_par_iter().map(|n| n * rows / chosen);
        // Adding the rows in their order makes the sums the same on any threads.
        let surveys: Vec<Survey> = spread.map(survey_row).collect();
        surveys
            .into_iter()
            .reduce(Survey::merge)
            .expect("a box has a row")
    }
}

/// What each content of each channel adds to a sum over an outcome, by its two bits.
struct Shares(Vec<[f64; 4]>);

impl Shares {
    fn new(c: &[Vector], on_colour: Vector, of_amphiphile: impl Fn(usize) -> f64) -> Self {
        let of_channel = |i: usize| {
            let of_oil = c[i].dot(on_colour);
            [0.0, of_oil, -of_oil, of_amphiphile(i)]
        };
        Self((0..c.len()).map(of_channel).collect())
    }

    /// The sum over the state of some channels.
    fn of(&self, channels: &[usize], state: u32) -> f64 {
        let share = |(place, &i): (usize, &usize)| self.0[i][(state >> (2 * place) & 3) as usize];
        channels.iter().enumerate().map(share).sum()
    }

    /// The probabilities of a class under these log weights, and the logarithm of the weights' sum.
    fn probabilities(&self, channels: &[usize], class: &[u32]) -> (Vec<f64>, f64) {
        let mut weights = Vec::from_iter(class.iter().map(|&state| self.of(channels, state)));
        let largest = weights.iter().copied().fold(f64::MIN, f64::max);
        weights
            .iter_mut()
            .for_each(|weight| *weight = exp(*weight - largest));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        (weights, largest + log(total))
    }
}

/// The law of one site's collision, and how it changes with each key.
struct SiteLaw {
    lattice: Lattice,
    /// Each channel's; none if the site has no amphiphile.
    directors: Vec<DirectorLaw>,
    log_weights: Shares,
    /// For each key, the slope of the log weights, and that of each channel's `±β A_i`.
    slopes: Vec<(Shares, Vec<Vector>)>,
}

impl SiteLaw {
    /// The first of the `models` is the one in hand, and each other has one key moved by its scale.
    fn new(lattice: Lattice, models: &[Model], drives: &[Drives], site: Site) -> Self {
        let (c, model, own) = (lattice.velocities(), &models[0], &drives[0]);
        let needed = if site.count(Species::Surfactant) > 0 {
            c.len()
        } else {
            0
        };
        let law = |&on_dipole: &Vector| DirectorLaw::new(lattice, model, on_dipole);
        let directors = Vec::from_iter(own.on_dipoles[..needed].iter().map(law));
        let slopes = |(other, moved): (&Model, &Drives)| {
            let slope = |moved: Vector, own: Vector| {
                other.exponent_factor() * moved - model.exponent_factor() * own
            };
            let on_dipoles =
                Vec::from_iter((0..needed).map(|i| slope(moved.on_dipoles[i], own.on_dipoles[i])));
            let of_amphiphile = |i: usize| {
                directors
                    .get(i)
                    .map_or(0.0, |law| law.log_integral_slope(on_dipoles[i]))
            };
            (
                Shares::new(c, slope(moved.on_colour, own.on_colour), of_amphiphile),
                on_dipoles,
            )
        };
        Self {
            lattice,
            log_weights: Shares::new(c, model.exponent_factor() * own.on_colour, |i| {
                directors.get(i).map_or(0.0, |law| law.log_integral)
            }),
            slopes: models.iter().zip(drives).skip(1).map(slopes).collect(),
            directors,
        }
    }

    fn add_size(&self, survey: &mut Survey) {
        let of_colour = self.log_weights.0.iter().map(|shares| shares[1].abs());
        let largest =
            (of_colour.chain(self.directors.iter().map(|law| law.kappa))).fold(0.0, f64::max);
        survey.largest_exponent = survey.largest_exponent.max(largest);
        survey.squared_exponents.0 += largest * largest;
        survey.squared_exponents.1 += 1;
    }

    /// Adds each set of channels whose state is Gibbs distributed within its own class. Without an
    /// `rng`, the ranks are left out.
    fn add_outcomes(
        &self,
        arrived: Site,
        left: Site,
        index: usize,
        rng: &mut Option<Stream>,
        survey: &mut Survey,
    ) {
        let (sets, count, tables) = match self.lattice {
            Lattice::Triangular => (TRIANGLE.sets, self.lattice.channels(), TRIANGLE.tables()),
            Lattice::Pfchc => (GROUPS.sets, MOVING, &*MOVING_CLASSES),
        };
        for channels in sets.iter().map(|set| &set[..count]) {
            let state = extract(channels, left);
            let (class, drawn) = (tables.outcomes(state), state.0 as u32);
            if class.len() == 1 {
                continue;
            }
            let (chances, log_total) = self.log_weights.probabilities(channels, class);
            let outcomes = || chances.iter().copied().zip(class.iter().copied());
            survey.log_likelihood += self.log_weights.of(channels, drawn) - log_total;
            for ((slopes, _), [score, _]) in self.slopes.iter().zip(&mut survey.scores) {
                let possible = outcomes().filter(|&(chance, _)| chance > 0.0);
                let terms = Vec::from_iter(
                    possible.map(|(chance, state)| (chance, slopes.of(channels, state))),
                );
                *score = *score + Score::of_draw(terms.iter().copied(), slopes.of(channels, drawn));
            }

            let Some(rng) = rng else { continue };
            let chance_of = |state: u32| outcomes().find(|outcome| outcome.1 == state);
            let own = chance_of(drawn).expect("a state is in its own class");
            let rarer: f64 = outcomes()
                .filter(|&outcome| outcome < own)
                .map(|outcome| outcome.0)
                .sum();
            let rank = rarer + uniform(rng) * own.0;
            if chances.iter().any(|&chance| chance > FORCED) {
                survey.outcomes.add_forced(rank, index);
                survey.forced += 1;
            } else {
                survey.outcomes.add(rank, index);
            }
            if let Some((chance, incoming)) = chance_of(extract(channels, arrived).0 as u32) {
                survey.unchanged = survey.unchanged + Score::of_event(chance, incoming == drawn);
            }
        }
    }

    fn add_directors(
        &self,
        left: Site,
        directors: &[Director],
        index: usize,
        rng: &mut Option<Stream>,
        survey: &mut Survey,
    ) {
        for (i, &director) in left.channels_of(Species::Surfactant).zip(directors) {
            let drawn = self.directors[i].drawn(director);
            if self.directors[i].kappa > LARGEST_KAPPA {
                // All that can be asked is that it lies within the reach of the largest κ.
                let lag = LARGEST_KAPPA * drawn.versine;
                if lag > 40.0 {
                    survey.angles.add_forced(exp(-lag), index);
                    survey.log_likelihood -= lag;
                }
                continue;
            }
            survey.log_likelihood += drawn.log_density();
            for ((_, slopes), [_, score]) in self.slopes.iter().zip(&mut survey.scores) {
                *score = *score + drawn.score(slopes[i]);
            }
            if let Some(rng) = rng {
                survey.angles.add(drawn.rank(), index);
                survey.azimuths.add(drawn.azimuth(uniform(rng)), index);
            }
        }
    }

    /// The event that some group has traded particles with the rest channels. As long as none has,
    /// each group meets the rest particles that arrived, so the order of the groups does not matter.
    fn exchange(&self, arrived: Site, left: Site) -> Score {
        let at_rest = |state: u64| masses(Site(state >> (2 * MOVING)));
        let keeps = |channels: &&[usize]| -> f64 {
            let incoming = extract(channels, arrived);
            let class = GROUPS.tables().outcomes(incoming);
            let (chances, _) = self.log_weights.probabilities(channels, class);
            let is_kept =
                |(_, state): &(f64, &u32)| at_rest((**state).into()) == at_rest(incoming.0);
            chances
                .into_iter()
                .zip(class)
                .filter(is_kept)
                .map(|(chance, _)| chance)
                .sum()
        };
        let has_traded = |channels: &&[usize]| {
            let [before, after] =
                [arrived, left].map(|site| masses(extract(&channels[..MOVING], site)));
            before != after
        };
        let none_trades: f64 = GROUPS.sets.iter().map(keeps).product();
        Score::of_event(
            1.0 - none_trades.min(1.0),
            GROUPS.sets.iter().any(has_traded),
        )
    }
}
