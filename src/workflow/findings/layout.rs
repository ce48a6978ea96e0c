//! What the columns of each table are. A CSV file does not say.

use crate::storage::{Kind, Role, Table, TypedTable};
use crate::workflow::folder::SLAB_COLUMNS;

/// The column of a pooled table that counts the replicas which have each row. If a mean of the
/// column `x` has fewer, the column `x_replicas` counts those.
pub const REPLICAS: &str = "replicas";

/// Whether a column is either of those.
pub fn counts_replicas(column: &str) -> bool {
    column.rsplit('_').next() == Some(REPLICAS)
}

/// A table's name, its keys, and which of its columns are whole. The others are real.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableLayout {
    /// The file's name, less `.csv`.
    pub name: &'static str,
    /// The first columns, which tell the rows apart. A table with none has one row.
    pub keys: &'static [&'static str],
    /// The `step` need not be among these.
    whole: &'static [&'static str],
    /// If this is given, every column that is not among these is whole.
    only_real: Option<&'static [&'static str]>,
    texts: &'static [&'static str],
}

impl TableLayout {
    /// A `run` stage's `observables.csv`. The sums of a program's own observers are whole too.
    pub const OBSERVABLES: Self = Self {
        only_real: Some(&[
            "momentum_x",
            "momentum_y",
            "momentum_z",
            "colour_variance",
            "mean_k_colour",
            "mean_k_surfactant",
        ]),
        ..Self::new("observables", &["step"])
    };
    /// Its `momentum.csv`.
    pub const ACCOUNT: Self = Self::new("momentum", &["step"]).whole(&SLAB_COLUMNS);
    /// Its `injection.csv`.
    pub const INJECTION: Self = Self {
        only_real: Some(&["pore_volumes", "passed", "outlet_oil_share"]),
        ..Self::new("injection", &["step"])
    };
    /// Its `averages.csv`.
    pub const AVERAGES: Self = Self::new("averages", &["step", "bin"]).whole(&["steps", "bin"]);
    /// All of those.
    pub const OF_A_RUN: [Self; 4] = [
        Self::OBSERVABLES,
        Self::ACCOUNT,
        Self::INJECTION,
        Self::AVERAGES,
    ];
    /// Its `digests.csv`.
    pub const DIGESTS: Self = Self::new("digests", &["step"]).with_texts(&["digest"]);
    /// An `analysis` stage's `caveats.csv`.
    pub const CAVEATS: Self = Self {
        texts: &["analysis", "assumption", "finding", "remedy"],
        ..Self::new("caveats", &["analysis", "assumption"])
    };

    pub const fn new(name: &'static str, keys: &'static [&'static str]) -> Self {
        Self {
            name,
            keys,
            whole: &[],
            only_real: None,
            texts: &[],
        }
    }

    /// The one row of results of a fit to the steps `from` one `to` another.
    pub const fn of_a_fit(name: &'static str) -> Self {
        Self::new(name, &[]).whole(&["from", "to"])
    }

    pub const fn whole(self, whole: &'static [&'static str]) -> Self {
        Self { whole, ..self }
    }

    pub const fn with_texts(self, texts: &'static [&'static str]) -> Self {
        Self { texts, ..self }
    }

    /// The columns that hold words.
    pub fn texts(&self) -> &'static [&'static str] {
        self.texts
    }

    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    pub fn kind(&self, column: &str) -> Kind {
        let is_listed = column == "step" || counts_replicas(column) || self.whole.contains(&column);
        if self.texts.contains(&column) {
            Kind::Text
        } else if is_listed || self.only_real.is_some_and(|real| !real.contains(&column)) {
            Kind::Whole
        } else {
            Kind::Real
        }
    }

    /// What a column of this `table` is. In a pooled one every result is a mean, and so real.
    pub fn describe(&self, table: &Table, column: &str) -> (Role, Kind) {
        if self.keys.contains(&column) {
            (Role::Axis, self.kind(column))
        } else if !counts_replicas(column)
            && !self.texts.contains(&column)
            && table.columns.iter().any(|own| own == REPLICAS)
        {
            (Role::Result, Kind::Real)
        } else {
            (Role::Result, self.kind(column))
        }
    }

    /// Gives a file's text its types.
    pub fn parse(&self, table: &Table) -> TypedTable {
        TypedTable::parse(table, |column| self.describe(table, column))
    }
}
