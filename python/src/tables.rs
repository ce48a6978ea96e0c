//! Tables and measurements as Python gets them.

use amphigas::{Column, Measurement, Role, TypedTable, Values};
use pyo3::prelude::*;

/// A column's values, as a list in which a missing number is `None`.
#[derive(IntoPyObject)]
pub enum Cells {
    Whole(Vec<Option<i128>>),
    Real(Vec<Option<f64>>),
    Text(Vec<String>),
}

/// Each column's name, role, type and values.
pub type Columns = Vec<(String, &'static str, &'static str, Cells)>;

/// The table of caveats, and each of its rows as a sentence.
type Caveats = (Columns, Vec<String>);

/// The named tables, the pictures with their captions, and the caveats.
pub type Found = (Vec<(String, Columns)>, Vec<(Vec<u8>, String)>, Caveats);

pub fn columns(table: TypedTable) -> Columns {
    let describe = |column: Column| {
        let role = match column.role {
            Role::Axis => "axis",
            Role::Label => "label",
            _ => "result",
        };
        let (kind, cells) = match column.values {
            Values::Whole(values) => ("whole", Cells::Whole(values)),
            Values::Real(values) => ("real", Cells::Real(values)),
            Values::Text(values) => ("text", Cells::Text(values)),
        };
        (column.name, role, kind, cells)
    };
    table.columns.into_iter().map(describe).collect()
}

pub fn named(tables: Vec<(String, TypedTable)>) -> Vec<(String, Columns)> {
    (tables
        .into_iter()
        .map(|(name, table)| (name, columns(table))))
    .collect()
}

pub fn found(found: Measurement) -> Found {
    let caveats = (columns(found.caveats_table()), found.notes);
    let pictures = found.pictures.into_iter().map(|p| (p.png, p.caption));
    (named(found.typed_tables), pictures.collect(), caveats)
}
