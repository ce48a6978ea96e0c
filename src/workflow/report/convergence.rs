//! A rock's permeability against the refinement of its mask, and whether it has converged.

use crate::analysis::Estimate;
use crate::render::{Colour, Plot, Series};
use crate::storage::{Table, cell};
use crate::workflow::findings::{Figure, Relation};

/// A permeability has converged if it is within this share of its limit.
const TOLERANCE: f64 = 0.1;
/// The standard errors by which it must be within the tolerance, or beyond it, for a verdict.
const CERTAINTY: f64 = 2.0;

/// The permeability of one rock at several refinements, which rise. There are at least two.
pub struct Refinements {
    /// What tells it from the others of its sweep.
    pub label: String,
    pub points: Vec<(usize, Estimate)>,
}

impl Refinements {
    fn finest(&self) -> (usize, Estimate) {
        self.points[self.points.len() - 1]
    }

    /// The sum of the two finest permeabilities, with the weight −w on the coarser and `base` + w on
    /// the finer. Here w = r₁ / (r₂ − r₁), for their refinements r₁ and r₂.
    fn weighted(&self, base: f64) -> Estimate {
        let ((r1, coarse), (r2, fine)) = (self.points[self.points.len() - 2], self.finest());
        let weight = r1 as f64 / (r2 - r1) as f64;
        let (coarse, fine) = (coarse.times(-weight), fine.times(base + weight));
        Estimate {
            value: coarse.value + fine.value,
            error: coarse.error.zip(fine.error).map(|(a, b)| a.hypot(b)),
        }
    }

    /// The limit k∞ of k = k∞ + c / r through the two finest points. The corners of a rock make the
    /// error fall about as slowly as that.
    fn limit(&self) -> Estimate {
        self.weighted(1.0)
    }

    /// The share of the finest permeability by which it lies above the limit.
    fn excess(&self) -> Estimate {
        self.weighted(0.0).times(-1.0 / self.finest().1.value)
    }

    /// Whether it has converged, unless the errors leave that open.
    fn has_converged(&self) -> Option<bool> {
        let Estimate { value, error } = self.excess();
        let is_clear = (value.abs() - TOLERANCE).abs() > CERTAINTY * error?;
        (is_clear && self.finest().1.value > 0.0).then_some(value.abs() < TOLERANCE)
    }

    /// The verdict, as a clause.
    fn verdict(&self, unit: &str) -> String {
        let (state, remedy) = match self.has_converged() {
            Some(true) => ("has converged", ""),
            Some(false) => ("has not converged", "; add a higher `refine`"),
            None => (
                "may not have converged",
                "; to tell, take more steps or replicas",
            ),
        };
        let which = match self.label.as_str() {
            "" => String::new(),
            label => format!(" for {label}"),
        };
        let (refine, finest) = self.finest();
        format!(
            "the permeability{which} {state} to within {:.0}%: it is {finest} {unit} with `refine: \
             {refine}`, and heads for {}{remedy}",
            100.0 * TOLERANCE,
            self.limit()
        )
    }
}

/// The rocks of a sweep over `refine`.
pub struct Convergence {
    /// Whether the permeabilities are in millidarcy. If not, they are in voxels².
    pub is_in_millidarcy: bool,
    pub rocks: Vec<Refinements>,
}

impl Convergence {
    /// The name of its files.
    pub const NAME: &str = "convergence";

    /// The unit in words, and as the end of a column's name.
    fn unit(&self) -> (&str, &str) {
        match self.is_in_millidarcy {
            true => ("millidarcy", "millidarcy"),
            false => ("voxels²", "square_voxels"),
        }
    }

    /// The verdict on each rock that is not known to have converged.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let doubtful = (self.rocks.iter()).filter(|rock| rock.has_converged() != Some(true));
        doubtful.map(|rock| rock.verdict(self.unit().0))
    }

    /// A row for each rock.
    pub fn table(&self) -> Table {
        let (_, unit) = self.unit();
        let measures = [
            format!("permeability_{unit}"),
            format!("limit_{unit}"),
            "excess".to_owned(),
        ];
        let measures = measures
            .map(|name| [name.clone(), name + "_error"])
            .concat();
        let columns = [Relation::CURVE, "refine"].into_iter();
        let mut table = Table::new(
            columns
                .chain(measures.iter().map(String::as_str))
                .chain(["converged"]),
        );
        for rock in &self.rocks {
            let (refine, finest) = rock.finest();
            let estimates =
                [finest, rock.limit(), rock.excess()].map(|own| [Some(own.value), own.error]);
            let numbers = ([Some(refine as f64)].into_iter().chain(estimates.concat()))
                .chain([rock.has_converged().map(f64::from)]);
            table.push([rock.label.clone()].into_iter().chain(numbers.map(cell)));
        }
        table
    }

    pub fn figure(&self) -> Figure {
        let (unit, _) = self.unit();
        let axes = [
            "sites along a voxel".to_owned(),
            format!("permeability ({unit})"),
        ];
        let mut plot = Plot::new(&axes[0], &axes[1]);
        for (number, rock) in self.rocks.iter().enumerate() {
            let colour = Colour::among(number, self.rocks.len());
            let points = || {
                rock.points
                    .iter()
                    .map(|&(refine, own)| (refine as f64, own.value))
            };
            let errors = rock.points.iter().map(|(_, own)| own.error.unwrap_or(0.0));
            let ends = [rock.points[0].0, rock.finest().0];
            let limit = ends.map(|refine| (refine as f64, rock.limit().value));
            plot = (plot.with(Series::line("", points()).colour(colour)))
                .with(
                    Series::points(&rock.label, points())
                        .errors(errors)
                        .colour(colour),
                )
                .with(Series::fit("", limit).colour(colour));
        }
        let verdicts = Vec::from_iter(self.rocks.iter().map(|rock| rock.verdict(unit)));
        Figure {
            name: Self::NAME.to_owned(),
            caption: format!(
                "The permeability against the resolution, with its limit as a level line. By the \
                 two finest points, {}.",
                verdicts.join(". And ")
            ),
            drawing: plot.drawing(),
            axes,
            points: self.rocks.iter().map(|rock| rock.points.len()).sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// k = 2 + c / r, at r = 1, 2 and 4.
    fn rock(c: f64, error: f64) -> Refinements {
        let point = |refine: usize| {
            let (value, error) = (2.0 + c / refine as f64, Some(error));
            (refine, Estimate { value, error })
        };
        Refinements {
            label: String::new(),
            points: [1, 2, 4].map(point).into(),
        }
    }

    #[test]
    fn an_error_of_first_order_is_extrapolated_away() {
        let (limit, excess) = (rock(2.0, 0.01).limit(), rock(2.0, 0.01).excess());
        assert_relative_eq!(limit.value, 2.0);
        assert_relative_eq!(limit.error.unwrap(), 0.01 * 5.0_f64.sqrt());
        assert_relative_eq!(excess.value, 0.5 / 2.5);
    }

    #[test]
    fn a_verdict_needs_errors_that_are_small_enough() {
        let cases = [
            (0.4, 0.01),
            (2.0, 0.01),
            (-2.0, 0.01),
            (0.4, 0.1),
            (2.0, 0.1),
        ];
        let verdicts = cases.map(|(c, error)| rock(c, error).has_converged());
        assert_eq!(verdicts, [Some(true), Some(false), Some(false), None, None]);
    }
}
