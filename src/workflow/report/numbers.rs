//! Tables of numbers, rounded for reading. The CSV files have every digit.

use crate::analysis::Estimate;
use crate::render::Content;
use crate::workflow::results::{Comparison, Dataset, Sweep, evenly};

/// A longer table shows only this many of its rows.
const MOST_ROWS: usize = 41;

/// A dataset, folded away unless it is a single row of results.
pub fn table(dataset: &Dataset) -> Content {
    let text = |row: usize, column: &str| dataset.get(row, column).map(rounded).unwrap_or_default();
    let all: Vec<usize> = (0..dataset.len()).collect();
    if dataset.keys().is_empty() {
        return Content::Facts(
            dataset
                .measures()
                .map(|name| (name.clone(), text(0, name)))
                .collect(),
        );
    }
    let has_values = |column: &&String| all.iter().any(|&row| dataset.get(row, column).is_some());
    let header: Vec<String> = dataset
        .keys()
        .iter()
        .chain(dataset.measures())
        .filter(has_values)
        .cloned()
        .collect();
    let cells = |&row: &usize| header.iter().map(|column| text(row, column)).collect();
    let rows: Vec<_> = evenly(&all, MOST_ROWS).into_iter().map(cells).collect();
    let summary = match all.len() {
        length if length > MOST_ROWS => {
            format!("{}: {MOST_ROWS} of {length} rows", dataset.file_name())
        }
        _ => dataset.file_name(),
    };
    Content::Folded(summary, vec![Content::Table { header, rows }])
}

/// The last value of each headline of one stage at each point of a sweep, if it has any.
pub fn headlines(sweep: &Sweep, stage: &[Comparison]) -> Option<Content> {
    let (mut header, mut rows) = (sweep.dimensions.clone(), sweep.coordinates.clone());
    for comparison in stage {
        for (column, label) in &comparison.first.headlines {
            if (0..rows.len()).any(|point| comparison.last(point, column).is_some()) {
                header.push(label.clone());
                for (point, row) in rows.iter_mut().enumerate() {
                    row.push(
                        comparison
                            .last(point, column)
                            .map(rounded)
                            .unwrap_or_default(),
                    );
                }
            }
        }
    }
    (header.len() > sweep.dimensions.len()).then_some(Content::Table { header, rows })
}

/// A value to four figures, or to the second figure of its error. A whole number stays whole.
pub fn rounded(Estimate { value, error }: Estimate) -> String {
    let exponent = |number: f64| number.abs().log10().floor() as i32;
    let text = match error.filter(|&error| error > 0.0) {
        Some(error) if exponent(error) < -7 => format!("{value:.3e} ± {error:.1e}"),
        Some(error) => {
            let decimals = (1 - exponent(error)).max(0) as usize;
            format!("{value:.decimals$} ± {error:.decimals$}")
        }
        None if value.fract() == 0.0 => format!("{value}"),
        None if exponent(value) < -4 => format!("{value:.3e}"),
        None => format!("{value:.*}", (3 - exponent(value)).max(0) as usize),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shown_to_the_precision_of_its_error() {
        let text = |value, error| rounded(Estimate { value, error });
        assert_eq!(text(0.382_71, Some(0.012_34)), "0.383 ± 0.012");
        assert_eq!(text(-1234.6, Some(150.2)), "−1235 ± 150");
        assert_eq!(text(0.382_71, None), "0.3827");
        assert_eq!(text(425_984.0, Some(0.0)), "425984");
    }
}
