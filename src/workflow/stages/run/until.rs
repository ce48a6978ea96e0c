//! The condition that ends a `run` stage before its `steps` are up.
//!
//! It is decided from the tallies, which checkpoints hold, or from the stage's table. So a stage
//! ends at the same step after any stop, and on any ranks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Checked, Problem};
use crate::kernel::{Dynamics, Flux, Force};
use crate::lattice::{Lattice, Shape};
use crate::workflow::keys::only_one;

/// The fewest observations in each of the two windows that `steady` compares.
const FEWEST_IN_A_WINDOW: usize = 5;

const USUALLY_WITHIN: f64 = 0.02;

/// What ends a stage early.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Until {
    /// The pore volumes that this stage injects.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub pore_volumes: Option<f64>,
    /// The column of `observables.csv` that must become steady.
    pub steady: Option<Observable>,
    /// The most by which its means over the last two quarters of the stage differ, as a share of the
    /// greater; by default 0.02.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub within: Option<f64>,
}

/// A column of `observables.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Observable {
    Oil,
    Water,
    Surfactant,
    MomentumX,
    MomentumY,
    MomentumZ,
    ColourVariance,
    MeanKColour,
    MeanKSurfactant,
}

impl Observable {
    pub fn column(self) -> String {
        let name = serde_json::json!(self);
        name.as_str().expect("a choice is a word").to_owned()
    }

    /// The species of which it needs at least one, by their places.
    fn species(self) -> &'static [usize] {
        match self {
            Self::Oil => &[0],
            Self::Water => &[1],
            Self::Surfactant | Self::MeanKSurfactant => &[2],
            Self::ColourVariance | Self::MeanKColour => &[0, 1],
            Self::MomentumX | Self::MomentumY | Self::MomentumZ => &[0, 1, 2],
        }
    }
}

impl Until {
    /// Checks the keys of a stage that has at least so many `observations`, and fills in the default.
    pub fn check(&mut self, shape: Shape, observations: u64) -> Checked<()> {
        let conditions = [
            ("pore_volumes", self.pore_volumes.map(drop)),
            ("steady", self.steady.map(drop)),
        ];
        only_one("the condition", "keep one, or use two stages", conditions)?;
        let Some(observable) = self.steady else {
            let message = "this goes with `steady`; remove it";
            return self
                .within
                .map_or(Ok(()), |_| Err(Problem::at("within", message)));
        };
        self.within.get_or_insert(USUALLY_WITHIN);
        let needed = 4 * FEWEST_IN_A_WINDOW as u64;
        if observations < needed {
            return Err(never(&format!(
                "`steady` takes {needed} observations, and the stage has {observations}; give it \
                 more `steps`, or lower `observe_every`"
            )));
        }
        if observable == Observable::MomentumZ && shape.lattice() == Lattice::Triangular {
            return Err(never("a 2D lattice has no z axis; watch another column"));
        }
        Ok(())
    }

    /// Checks it against the dynamics at the two `ends` of its stage, and against whether the fluid
    /// starts with each species, if that is known.
    pub fn check_reach(
        &self,
        shape: Shape,
        ends: &[Dynamics; 2],
        species: Option<[bool; 3]>,
    ) -> Checked<()> {
        let inject = ends[0].drivers.inject;
        let has_own_drivers = !ends[0].own_drivers.is_empty();
        if let Some(observable) = self.steady {
            let is_injected = |place: usize| {
                (ends.iter().filter_map(|end| end.drivers.inject))
                    .any(|own| own.shares()[place] > 0.0)
            };
            let is_there =
                |&place: &usize| species.is_none_or(|has| has[place]) || is_injected(place);
            if has_own_drivers || observable.species().iter().any(is_there) {
                return Ok(());
            }
            let column = observable.column();
            return Err(never(&format!(
                "the fluid has none of the particles that make `{column}`; watch another column"
            )));
        }
        let Some(inject) = inject else {
            return Err(never("nothing is injected; give the stage `inject`"));
        };
        let is_driven = |end: &Dynamics| {
            let drive =
                (end.drivers.force.map(Force::vector)).or(end.drivers.flux.map(Flux::vector));
            drive
                .is_some_and(|drive| drive.dot(inject.layers(shape).normal()) > 1e-9 * drive.norm())
        };
        if has_own_drivers || ends.iter().any(is_driven) {
            return Ok(());
        }
        let axis = inject.along.name();
        Err(never(&format!(
            "nothing drives the fluid from the slab toward higher {axis}; give the stage a `flux` \
             or a `force` such as `{{{axis}: 0.01}}`"
        )))
    }

    /// The condition, as a clause.
    pub fn words(&self) -> String {
        match (self.steady, self.pore_volumes) {
            (Some(observable), _) => format!(
                "{} was steady within {}",
                observable.column(),
                self.within.unwrap_or(USUALLY_WITHIN)
            ),
            (None, volumes) => format!("{} pore volumes were injected", volumes.unwrap_or(0.0)),
        }
    }

    /// The warning that a stage has taken all its steps first.
    pub fn unmet_words(&self) -> String {
        format!(
            "the stage has taken all its steps before {}; raise its `steps` to go on",
            self.words()
        )
    }
}

/// The refusal of a condition, for this cause and with this remedy.
pub fn never(words: &str) -> Problem {
    Problem::at("", format!("this can never be met: {words}"))
}

/// Tells when a series has become steady. Its two windows grow with the stage, so that a slow power
/// law does not pass for a steady state.
pub struct Steadiness {
    pub column: String,
    within: f64,
    /// The sum of the values before each observation, and of all.
    sums: Vec<f64>,
}

impl Steadiness {
    pub fn of(until: Until) -> Option<Self> {
        Some(Self {
            column: until.steady?.column(),
            within: until.within.unwrap_or(USUALLY_WITHIN),
            sums: vec![0.0],
        })
    }

    /// Takes the next value, and says whether the series is now steady. Each is rounded to six
    /// figures, since another maths library may change its last one.
    pub fn add(&mut self, value: Option<f64>) -> bool {
        let rounded = value.and_then(|value| format!("{value:.5e}").parse().ok());
        let count = self.sums.len();
        self.sums
            .push(self.sums[count - 1] + rounded.unwrap_or(0.0));
        let window = count / 4;
        let [start, middle, end] = [2, 1, 0].map(|back| self.sums[count - back * window]);
        let (earlier, later) = (middle - start, end - middle);
        window >= FEWEST_IN_A_WINDOW
            && (later - earlier).abs() < self.within * later.abs().max(earlier.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_steady(series: impl Fn(f64) -> Option<f64>) -> Option<u32> {
        let until = Until {
            pore_volumes: None,
            steady: Some(Observable::Oil),
            within: Some(0.02),
        };
        let mut watch = Steadiness::of(until).unwrap();
        (1..=10_000).find(|&count| watch.add(series(f64::from(count))))
    }

    #[test]
    fn a_plateau_is_steady_and_a_power_law_or_a_gap_never_is() {
        assert_eq!(first_steady(|_| Some(3.0)), Some(20));
        assert_eq!(first_steady(|t| Some(t.powf(-0.1))), None);
        assert_eq!(first_steady(|_| None), None);
        // After 200 the last half is all plateau, and before 100 the series is a power law.
        let found = first_steady(|t| Some(t.min(100.0))).unwrap();
        assert!((100..=200).contains(&found), "{found}");
    }
}
