//! The plots of the paper's figures, each with the table that it is drawn from.

use super::claims::peak_height;
use super::samples::{Runs, Sample};
use crate::error::Result;
use crate::render::{Colour, Drawing, HeatMap, Plot, Series};
use crate::storage::{Table, cell};

pub struct Graph {
    pub caption: String,
    pub drawing: Drawing,
    pub table: Table,
}

/// One column of several samples, against time.
pub struct Curves {
    pub caption: &'static str,
    /// `STAGE/NAME`.
    pub table: &'static str,
    pub column: &'static str,
    pub axis: &'static str,
    /// Each `WORKFLOW/CASE`, with its words in the legend.
    pub samples: &'static [(&'static str, &'static str)],
}

impl Curves {
    pub fn graph(&self, runs: &Runs) -> Result<Graph> {
        let mut plot = Plot::new("time step", self.axis);
        let mut table = Table::new(["curve", "step", self.column]);
        let mut boxes = Vec::new();
        for &(place, label) in self.samples {
            let sample = runs.sample(place)?;
            let history = sample.history(self.table, self.column)?;
            for &(step, value) in &history.0 {
                table.push([label.to_owned(), number(step), number(value)]);
            }
            plot = plot.with(Series::line(label, history.0));
            boxes.push(sample.shape.to_string());
        }
        if boxes.iter().all(|shape| *shape == boxes[0]) {
            boxes.truncate(1);
        }
        let caption = format!(
            "{} One run each, on {} sites.",
            self.caption,
            boxes.join(", ")
        );
        Ok(Graph {
            caption,
            drawing: plot.drawing(),
            table,
        })
    }
}

/// Figure 2: S(k) at each snapshot.
pub fn structure_factor(runs: &Runs) -> Result<Graph> {
    const TABLE: &str = "measure/structure_factor";
    let sample = runs.sample("spinodal/critical")?;
    let (k, s) = (sample.history(TABLE, "k")?, sample.column(TABLE, "s")?);
    let errors = sample
        .errors(TABLE, "s")?
        .unwrap_or_else(|| vec![f64::NAN; s.len()]);
    let rows = k.0.iter().zip(s).zip(errors);
    let rows: Vec<[f64; 4]> = rows
        .map(|((&(step, k), s), error)| [step, k, s, error])
        .collect();

    let mut table = Table::new(["step", "k", "s", "s_error"]);
    rows.iter().for_each(|row| table.push(row.map(number)));
    // Beyond this, every curve lies on the axis.
    let widest = 3.0 * sample.history("measure/mean_k", "mean_k")?.first();
    let curves: Vec<_> = rows.chunk_by(|a, b| a[0] == b[0]).collect();
    let mut plot = Plot::new("k (per lattice spacing)", "S(k)");
    for (index, curve) in curves.iter().enumerate() {
        let shown = || curve.iter().filter(|row| row[1] <= widest);
        let label = format!("step {}", curve[0][0]);
        let series = Series::line(&label, shown().map(|row| (row[1], row[2])));
        let colour = Colour::ramp(0.9 * (1.0 - (index + 1) as f64 / curves.len() as f64));
        plot = plot.with(series.errors(shown().map(|row| row[3])).colour(colour));
    }
    let caption = format!(
        "The spherically averaged structure factor of the colour, eq. (41), on {} sites. Means of \
         {} replicas, ± one standard error.",
        sample.shape,
        runs.get("spinodal").plan.replicas
    );
    Ok(Graph {
        caption,
        drawing: plot.drawing(),
        table,
    })
}

/// The height of the surfactant's peak over μ and ε.
pub fn coupling_map(runs: &Runs) -> Result<Graph> {
    let samples = runs.get("couplings").samples();
    let mut table = Table::new(["mu", "epsilon", "peak_over_random", "peak_k"]);
    let mut heights = Vec::new();
    for sample in &samples {
        let (height, place) = (
            peak_height(sample)?,
            sample.history("measure/mean_k", "peak_k")?,
        );
        table.push([sample.model.mu, sample.model.epsilon, height, place.last()].map(number));
        heights.push(height);
    }
    // The workflow sweeps μ fastest, as the cells of a map run.
    let values = |coupling: fn(&Sample) -> f64| {
        let mut values = Vec::new();
        for value in samples.iter().map(|sample| coupling(sample).to_string()) {
            values.extend((!values.contains(&value)).then_some(value));
        }
        values
    };
    let map = HeatMap::new(
        ("μ", values(|sample| sample.model.mu)),
        ("ε", values(|sample| sample.model.epsilon)),
        ("peak of S(k) / S of a random mixture", heights),
    );
    let caption = format!(
        "The peak of the surfactant's structure factor at step {}, with surfactant and water as \
         1 : 2 on {} sites. The paper found strong peaks for 0.75 < μ < 2 and 0.25 < ε < 2.",
        samples[0].mean_k("surfactant")?.last_step(),
        samples[0].shape
    );
    Ok(Graph {
        caption,
        drawing: map.drawing(),
        table,
    })
}

fn number(value: f64) -> String {
    cell(Some(value))
}
