//! The claims under several readings of the model, on the quick boxes.

use std::path::Path;

use super::claims::CLAIMS;
use super::experiment::{EXPERIMENTS, Setup, Size};
use super::judgement::{Judgement, Verdict};
use super::pace::Pace;
use super::{Batch, Task, forecast, judge, report};
use crate::error::Result;
use crate::parallel::World;
use crate::render::{Content, Page, Section};
use crate::storage::{OutputDir, Table};
use crate::workflow::engine::{REPORT, RunOptions};

/// The keys of `model` that make a reading.
pub const KEYS: [&str; 5] = [
    "sign",
    "dipole_source",
    "dipole_scale",
    "gradient_scale",
    "collision",
];

/// The values of the `KEYS` in each reading. The first is the printed one.
#[rustfmt::skip]
const READINGS: &[[&str; 5]] = &[
    ["printed", "site", "1", "1", "groups"],
    ["corrected", "site", "1", "1", "groups"],
    ["corrected", "neighbours", "1", "1", "groups"],
    ["corrected", "neighbours", "1", "1/12", "groups"],
    ["corrected", "neighbours", "1/2", "1/12", "groups"],
    ["corrected", "neighbours", "1/3", "1/12", "groups"],
    ["corrected", "neighbours", "1/2", "1/12", "groups-and-planes"],
];

/// Judges every claim under each reading, with a folder for each in `out`. Every rank calls this,
/// and gets the table as text.
pub fn compare_readings(
    size: Size,
    sets: &[String],
    out: &Path,
    options: &RunOptions,
    world: &World,
) -> Result<String> {
    let mut batches = Vec::new();
    for reading in READINGS {
        let own = KEYS
            .iter()
            .zip(reading)
            .map(|(key, value)| format!("model.{key}={value}"));
        let setup = Setup {
            size,
            pictures: false,
            sets: sets.iter().cloned().chain(own).collect(),
        };
        let task = |experiment| {
            Ok(Task {
                experiment,
                plan: experiment.plan(&setup)?,
                is_asked: true,
            })
        };
        let tasks = world.agree(EXPERIMENTS.iter().map(task).collect())?;
        batches.push((
            out.join(reading.join("_").replace('/', "over")),
            Batch(tasks),
        ));
    }
    let pace = Pace::measure(options.kernel.unwrap_or_default(), world.size())?;
    let seconds = batches
        .iter()
        .map(|(folder, batch)| batch.seconds(&pace, folder, options));
    world.note(forecast(seconds.sum()));

    let options = RunOptions {
        quiet: true,
        ..options.clone()
    };
    let mut finished = Vec::new();
    for (number, (reading, (folder, batch))) in (1..).zip(READINGS.iter().zip(batches)) {
        world.note(format_args!(
            "Reading {number} of {}: {}",
            READINGS.len(),
            reading.join(", ")
        ));
        finished.push(batch.run(&folder, &options, world)?);
    }
    world.on_root(|| {
        let judged: Vec<_> = finished.iter().map(judge).collect::<Result<_>>()?;
        write(&judged, size, &OutputDir::at(out))
    })
}

/// Writes the table and its evidence, and returns the table as text.
fn write(judged: &[Vec<Judgement>], size: Size, out: &OutputDir) -> Result<String> {
    let numbers = CLAIMS.iter().map(|claim| claim.number.to_string());
    let mut table = Table::new(
        KEYS.map(str::to_owned)
            .into_iter()
            .chain(numbers)
            .chain(["reproduced".into()]),
    );
    let mut sections = Vec::new();
    for (reading, judgements) in READINGS.iter().zip(judged) {
        let verdicts = || judgements.iter().map(Judgement::verdict);
        let words = verdicts().map(|verdict| match verdict {
            Verdict::Reproduced => "yes",
            Verdict::NotReproduced => "no",
            Verdict::Inconclusive => "?",
        });
        let score = verdicts()
            .filter(|&verdict| verdict == Verdict::Reproduced)
            .count()
            .to_string();
        table.push(reading.iter().copied().chain(words).chain([score.as_str()]));
        sections.push(Section::new(
            &reading.join(", "),
            judgements.iter().flat_map(report::evidence).collect(),
        ));
    }
    out.write("readings.csv", &table.to_csv())?;

    let mut introduction = Vec::from_iter(report::warning(size));
    introduction.extend([
        Content::Paragraph(
            "Each row is one reading of the model, and each numbered column one of the paper's \
             claims. A question mark means that the control met the criterion too."
                .to_owned(),
        ),
        Content::Table {
            header: table.columns.clone(),
            rows: table.rows.clone(),
        },
    ]);
    let mut page = Page::new("The paper's claims under each reading", introduction);
    sections.into_iter().for_each(|section| page.push(section));
    out.write(REPORT, page.html().as_bytes())?;
    Ok(report::aligned(&table))
}
