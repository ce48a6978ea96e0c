//! A plot described by the columns that it shows, so that it can be drawn from one case, from the
//! mean of replicas, or from every point of a sweep.

use serde::{Deserialize, Serialize};

use crate::render::Colour;

/// A column that is drawn along an axis, with that axis's label.
#[derive(Clone, Copy)]
pub struct Plotted<'a> {
    pub column: &'a str,
    pub label: &'a str,
}

impl<'a> Plotted<'a> {
    pub fn new(column: &'a str, label: &'a str) -> Self {
        Self { column, label }
    }
}

/// Columns of a dataset against one of its others. If the dataset has a curve for each step, the
/// chart shows the last, unless it is made [`for_each_step`](Self::for_each_step).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chart {
    pub name: String,
    pub(super) caption: String,
    pub(super) x: String,
    pub(super) labels: [String; 2],
    pub(super) logarithmic: [bool; 2],
    pub(super) each_step: bool,
    pub(super) traces: Vec<Trace>,
    /// Each later stage of a history, with the x at which it starts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) borders: Vec<(String, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Trace {
    pub(super) column: String,
    pub(super) label: String,
    pub(super) style: TraceStyle,
    pub(super) colour: Option<[u8; 3]>,
}

/// How a column is drawn. Its errors are a band around a line, and bars on points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TraceStyle {
    Line,
    Points,
    /// A thin dark line.
    Fit,
}

impl Chart {
    /// An empty chart, whose files are named `name`, against the column `x`.
    pub fn new(name: &str, x: Plotted, y_label: &str) -> Self {
        Self {
            name: name.to_owned(),
            caption: String::new(),
            x: x.column.to_owned(),
            labels: [x.label, y_label].map(str::to_owned),
            logarithmic: [false; 2],
            each_step: false,
            traces: Vec::new(),
            borders: Vec::new(),
        }
    }

    pub fn over_time(name: &str, y_label: &str) -> Self {
        Self::new(name, Plotted::new("step", "time step"), y_label)
    }

    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self {
            caption: caption.into(),
            ..self
        }
    }

    /// Marks where each of some stages starts.
    pub fn borders(self, borders: &[(&str, f64)]) -> Self {
        Self {
            borders: borders
                .iter()
                .map(|&(name, x)| (name.to_owned(), x))
                .collect(),
            ..self
        }
    }

    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    pub fn for_each_step(self) -> Self {
        Self {
            each_step: true,
            ..self
        }
    }

    /// Adds a column. The first one stands for the chart when a sweep's points are compared.
    pub fn trace(mut self, style: TraceStyle, column: &str, label: &str) -> Self {
        let (column, label) = (column.to_owned(), label.to_owned());
        self.traces.push(Trace {
            column,
            label,
            style,
            colour: None,
        });
        self
    }

    pub fn line(self, column: &str, label: &str) -> Self {
        self.trace(TraceStyle::Line, column, label)
    }

    /// Fixes the colour of the column that was added last.
    pub fn coloured(mut self, colour: Colour) -> Self {
        self.traces
            .last_mut()
            .expect("a column has been added")
            .colour = Some(colour.0);
        self
    }

    /// Adds a line for each species, in its colour, from the columns named after it and `suffix`.
    pub fn species_lines(self, suffix: &str) -> Self {
        let species = [
            ("oil", Colour::OIL),
            ("water", Colour::WATER),
            ("surfactant", Colour::SURFACTANT),
        ];
        species.into_iter().fold(self, |chart, (name, colour)| {
            chart
                .line(&format!("{name}{suffix}"), name)
                .coloured(colour)
        })
    }
}
