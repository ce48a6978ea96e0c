//! `report.html`: the pictures, plots, numbers and provenance of a run, in one offline file.

mod numbers;
mod provenance;

use std::path::Path;
use std::time::Duration;

pub use self::provenance::details;
use super::engine::{REPORT, RunOutcome, StageOutcome, Stop};
use super::results::{Figure, Film, PointResults, Results, Sweep, evenly};
use super::spec::{Action, Origin, Stage};
use super::stages::analysis::{preview, time_for_a_snapshot};
use crate::error::Result;
use crate::render::{Content, Frame, Page, Section};
use crate::storage::{OutputDir, Snapshot};

/// The most steps on one slider. The run folder has the pictures of all.
const MOST_FRAMES: usize = 21;
/// The same for slices that are drawn for the report alone.
const MOST_PREVIEWS: usize = 6;
/// In a larger sweep, the points are compared but get no sections of their own.
const MOST_POINTS: usize = 12;
/// How far the work is saved when a job stops here.
const SAVED: &str = "up to the report";

/// Writes the report of a finished run into its folder.
pub fn write(outcome: &RunOutcome, root: &OutputDir, stop: &Stop) -> Result<()> {
    let plan = &outcome.plan;
    stop.check(Duration::ZERO, SAVED)?;
    let results = Results::gather(plan, outcome)?;
    let mut introduction = Vec::from_iter(plan.description.clone().map(Content::Paragraph));
    introduction.push(provenance::facts(plan, outcome));
    let warnings = outcome.warnings.iter();
    introduction.extend(warnings.map(|warning| Content::Paragraph(format!("Warning: {warning}."))));
    let file = Path::new(plan.name())
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let mut page = Page::new(plan.title.as_deref().unwrap_or(&file), introduction);

    if let Some(sweep) = results.sweep() {
        page.push(Section::new("Across the sweep", comparisons(&sweep)));
    }
    for point in results
        .points
        .iter()
        .filter(|_| results.points.len() <= MOST_POINTS)
    {
        let stages = stage_sections(point, stop)?;
        if point.point.label.is_empty() {
            stages.into_iter().for_each(|section| page.push(section));
        } else {
            let inline =
                |stage: Section| [vec![Content::Heading(stage.heading)], stage.content].concat();
            page.push(Section::new(
                &point.point.label,
                stages.into_iter().flat_map(inline).collect(),
            ));
        }
    }
    page.push(Section::new("Provenance", details(plan, outcome)));
    root.write(REPORT, page.html().as_bytes())
}

/// A plot, for a page.
pub fn plot(figure: &Figure) -> Content {
    let frames = vec![Frame::svg("", &figure.drawing.svg())];
    Content::Figure {
        caption: figure.caption.clone(),
        frames,
    }
}

/// The pictures of a film in `folder`, on a slider. Those that the user has removed are left out.
pub fn slider(film: &Film, folder: &Path) -> Option<Content> {
    let frame = |&step: &u64| {
        let file = std::fs::read(folder.join(film.file_name(step))).ok()?;
        Some(Frame::png(&format!("step {step}"), &file))
    };
    let frames: Vec<Frame> = evenly(&film.steps, MOST_FRAMES)
        .into_iter()
        .filter_map(frame)
        .collect();
    let caption = match film.steps[..] {
        [step] => format!("{} Step {step}.", film.caption),
        _ => film.caption.clone(),
    };
    (!frames.is_empty()).then_some(Content::Figure { caption, frames })
}

fn comparisons(sweep: &Sweep) -> Vec<Content> {
    let mut content = Vec::new();
    for stage in sweep.comparisons().chunk_by(|a, b| a.stage == b.stage) {
        content.push(Content::Heading(stage[0].stage.to_owned()));
        content.extend(
            stage
                .iter()
                .flat_map(|set| sweep.figures(set))
                .map(|figure| plot(&figure)),
        );
        content.extend(numbers::headlines(sweep, stage));
    }
    content
}

/// A section for each stage that has something to show.
fn stage_sections(point: &PointResults, stop: &Stop) -> Result<Vec<Section>> {
    let (case, first_replica) = point.cases[0];
    let mut sections = Vec::new();
    for ((stage, findings), outcome) in point.stages.iter().zip(&first_replica.stages) {
        stop.check(Duration::ZERO, SAVED)?;
        let mut pictures: Vec<_> = findings
            .films
            .iter()
            .filter_map(|film| slider(film, &outcome.folder))
            .collect();
        let mut lead = match &stage.action {
            Action::Run(_) => {
                pictures.extend(if is_drawn(stage, point) {
                    None
                } else {
                    previews(outcome, time_for_a_snapshot(case.shape), stop)?
                });
                format!("Steps {} to {}.", outcome.first_step, outcome.last_step)
            }
            Action::Analysis(analysis) => analysis
                .of
                .iter()
                .map(|run| format!("From the stage “{run}”."))
                .collect(),
            _ => continue,
        };
        if point.cases.len() > 1 && !pictures.is_empty() {
            lead += " The pictures are of the first replica.";
        }
        let mut content = vec![Content::Paragraph(lead)];
        content.extend(findings.notes.iter().cloned().map(Content::Paragraph));
        content.extend(pictures);
        content.extend(findings.figures().map(|figure| plot(&figure)));
        content.extend(
            findings
                .datasets
                .iter()
                .filter(|set| set.is_summary())
                .map(numbers::table),
        );
        sections.push(Section::new(stage.name.as_str(), content));
    }
    Ok(sections)
}

/// Whether an analysis has made pictures of a `run` stage.
fn is_drawn(run: &Stage, point: &PointResults) -> bool {
    point
        .stages
        .iter()
        .any(|(stage, findings)| match &stage.action {
            Action::Analysis(analysis) => {
                matches!(&analysis.of, Some(Origin::Stage(of)) if *of == run.name)
                    && !findings.films.is_empty()
            }
            _ => false,
        })
}

/// Slices of some of a `run` stage's snapshots, if it still has any. Each takes the time `needed`.
/// A job that has done nothing else leaves out those that would outlast its wall time.
fn previews(run: &StageOutcome, needed: Duration, stop: &Stop) -> Result<Option<Content>> {
    let (mut caption, mut frames) = (String::new(), Vec::new());
    for (step, path) in evenly(&run.snapshots, MOST_PREVIEWS) {
        stop.check(needed, SAVED)?;
        if path.exists() && stop.has_time_for(needed) {
            let image;
            (image, caption) = preview(Snapshot::open(path)?)?;
            frames.push(Frame::png(&format!("step {step}"), &image.png()));
        }
    }
    Ok((!frames.is_empty()).then_some(Content::Figure { caption, frames }))
}
