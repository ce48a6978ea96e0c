//! Tables of numbers, rounded for reading. The CSV files have every digit.

use super::sweep::{AcrossSweep, Sweep};
use crate::analysis::evenly;
use crate::render::Content;
use crate::workflow::findings::Dataset;
use crate::yaml::for_display;

/// A longer table shows only this many of its rows.
const MOST_ROWS: usize = 41;

/// A dataset, folded away unless it is a single row of results.
pub fn rounded_table(dataset: &Dataset) -> Content {
    let text = |row: usize, column: &str| {
        let number = || dataset.get(row, column).map(|found| found.to_string());
        (dataset.words(row, column).map(str::to_owned))
            .or_else(number)
            .unwrap_or_default()
    };
    let all: Vec<usize> = (0..dataset.len()).collect();
    if dataset.is_fit() {
        return Content::Facts(
            dataset
                .measures()
                .map(|name| (name.clone(), text(0, name)))
                .collect(),
        );
    }
    let has_values = |column: &&String| all.iter().any(|&row| !text(row, column).is_empty());
    let header: Vec<String> = dataset
        .keys()
        .chain(dataset.texts())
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
pub fn headlines(sweep: &Sweep, stage: &[AcrossSweep]) -> Option<Content> {
    let (mut header, mut rows) = (sweep.dimensions.clone(), sweep.coordinates.clone());
    (rows.iter_mut().flatten()).for_each(|cell| *cell = for_display(cell));
    for comparison in stage {
        if let Some(column) = comparison
            .first
            .texts()
            .next()
            .filter(|_| comparison.first.is_summary())
        {
            header.push(column.clone());
            for (version, row) in comparison.versions.iter().zip(&mut rows) {
                row.push(
                    version
                        .and_then(|own| own.last_words(column))
                        .unwrap_or_default()
                        .to_owned(),
                );
            }
        }
        for (column, label) in &comparison.first.headlines {
            if (0..rows.len()).any(|point| comparison.last(point, column).is_some()) {
                header.push(label.clone());
                for (point, row) in rows.iter_mut().enumerate() {
                    row.push(
                        comparison
                            .last(point, column)
                            .map(|found| found.to_string())
                            .unwrap_or_default(),
                    );
                }
            }
        }
    }
    (header.len() > sweep.dimensions.len()).then_some(Content::Table { header, rows })
}
