//! The critical micelle concentration of a sweep, in its table and its plot.

use super::relation::{Curve, Relation};
use crate::analysis::CriticalConcentration;
use crate::render::{Colour, Plot, Series};
use crate::storage::{Table, cell};

fn fit((_, points): &Curve) -> Option<CriticalConcentration> {
    CriticalConcentration::fit(&Vec::from_iter(
        points.iter().map(|(total, free)| (*total, free.value)),
    ))
}

/// A row for each curve of the free amphiphiles against all.
pub fn table(curves: &[Curve], papers: f64) -> Table {
    let columns = [
        "points",
        "critical_concentration",
        "critical_concentration_error",
        "onset_from",
        "onset_to",
        "paper",
    ];
    let mut table = Table::new(std::iter::once(Relation::CURVE).chain(columns));
    for curve in curves {
        let found = fit(curve).map_or([None; 5], |own| {
            let (critical, (from, to)) = (own.concentration, own.onset);
            [
                Some(own.points as f64),
                Some(critical.value),
                critical.error,
                from,
                Some(to),
            ]
        });
        let numbers = found.into_iter().chain([Some(papers)]).map(cell);
        table.push(std::iter::once(curve.0.clone()).chain(numbers));
    }
    table
}

/// Adds the lines that meet at each curve's critical concentration, and says in the `caption` where.
pub fn with_fits(mut plot: Plot, curves: &[Curve], papers: f64, caption: &mut String) -> Plot {
    for (number, curve) in curves.iter().enumerate() {
        let place = if curve.0.is_empty() {
            String::new()
        } else {
            format!(" at {}", curve.0)
        };
        let Some(found) = fit(curve) else {
            *caption += &format!(
                " Fewer than three points{place} have micelles, so there is no critical concentration."
            );
            continue;
        };
        let (critical, end) = (
            found.concentration.value,
            curve.1.last().map_or(0.0, |own| own.0),
        );
        let lines = [
            (0.0, 0.0),
            (critical, critical),
            (end, critical + found.slope * (end - critical)),
        ];
        plot = plot.with(Series::fit("", lines).colour(Colour::among(number, curves.len())));
        *caption += &format!(
            " The lines meet{place} at the critical concentration {}.",
            found.concentration
        );
        *caption += &match found.onset {
            (Some(from), to) => format!(" Micelles set in between {from:.4} and {to:.4}."),
            (None, _) => " Every point has micelles, so that is an extrapolation.".to_owned(),
        };
    }
    *caption += &format!(" The paper has {papers}.");
    plot.borders(vec![("the paper's".to_owned(), papers)])
}
