//! `report.html`: the pictures, plots, numbers and provenance of a run, in one offline file.

mod caveats;
mod convergence;
mod ensemble;
mod gallery;
mod history;
mod numbers;
mod observables;
mod outcome;
mod phase_diagram;
mod point;
mod provenance;
mod revisions;
mod sheet;
mod stage_view;
mod sweep;

use std::path::Path;
use std::time::Duration;

pub use self::ensemble::{Results, summarise};
use self::history::history_figure;
pub use self::observables::read_observables;
pub use self::outcome::RunOutcome;
use self::provenance::facts;
pub use self::provenance::{SUMMED_TIME, details};
use self::stage_view::{REPORT_IS_LEFT, StageView, plot_of};
use self::sweep::MOST_CURVES;
pub use self::sweep::coordinates;
use crate::error::Result;
use crate::render::{Content, Page, Section};
use crate::storage::OutputDir;
use crate::workflow::findings::Figure;
use crate::workflow::folder::REPORT;
use crate::workflow::job::Stop;
use crate::yaml::for_display;

/// In a larger sweep, the points are compared and share one gallery. They get no sections of their own.
const MOST_POINTS: usize = 12;
/// The most plots that stand beside the opening pictures.
const MOST_LEADING_PLOTS: usize = 2;

/// Writes the report of a finished run into its folder.
///
/// It opens with a picture of each point and the plots that matter most. The fitted numbers follow,
/// and all else is folded away.
pub fn write_report(outcome: &RunOutcome, root: &OutputDir, stop: &Stop) -> Result<()> {
    let plan = &outcome.plan;
    stop.check(Duration::ZERO, REPORT_IS_LEFT)?;
    let results = Results::gather(plan, outcome)?;
    let mut across = results.sweep().map(|sweep| StageView::across(&sweep));
    let mut points = Vec::new();
    for point in (results.points.iter()).filter(|_| results.points.len() <= MOST_POINTS) {
        points.push((
            for_display(&point.point.label),
            StageView::of_point(point, stop)?,
        ));
    }

    let mut opening = Vec::from_iter(plan.description.clone().map(Content::Paragraph));
    let of_sweep = results.sweep().map_or(Vec::new(), |sweep| sweep.warnings());
    let warnings = (outcome.warnings.iter().chain(&results.warnings)).chain(&of_sweep);
    opening.extend(warnings.map(|warning| Content::Paragraph(format!("Warning: {warning}."))));
    opening.extend(caveats::warnings(&results.points));
    if let Some(sweep) = results.sweep() {
        opening.extend(gallery::gallery(&sweep, !points.is_empty(), stop)?);
    }
    opening.extend(
        points
            .iter_mut()
            .filter_map(|(label, stages)| leading_picture(label, stages)),
    );
    let is_small = results.points.len() <= MOST_CURVES;
    opening.extend(leading_plots(
        is_small.then(|| history_figure(&results.points)).flatten(),
        across.as_mut().unwrap_or_else(|| &mut points[0].1),
    ));
    opening.push(facts(plan, outcome));
    let file = Path::new(plan.name())
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let mut page = Page::new(plan.title.as_deref().unwrap_or(&file), opening);

    let groups = across.map(|stages| ("Across the sweep".to_owned(), stages));
    for (label, stages) in groups.into_iter().chain(points) {
        let sections = stages.into_iter().filter_map(StageView::into_section);
        if label.is_empty() {
            sections.for_each(|section| page.push(section));
        } else {
            let inline = |stage: Section| [vec![Content::Heading(stage.heading)], stage.content];
            page.push(Section::new(
                &label,
                sections.flat_map(inline).flatten().collect(),
            ));
        }
    }
    page.push(Section::new("Provenance", details(plan, outcome)));
    root.write(REPORT, page.html().as_bytes())
}

/// Takes the first picture of the last stage that has any, and names its point in the caption.
fn leading_picture(label: &str, stages: &mut [StageView]) -> Option<Content> {
    let stage = stages
        .iter_mut()
        .rfind(|stage| !stage.pictures.is_empty())?;
    let mut picture = stage.pictures.remove(0);
    if let Content::Figure { caption, .. } = &mut picture
        && !label.is_empty()
    {
        *caption = format!("{label}. {caption}");
    }
    Some(picture)
}

/// Takes ⟨k⟩ through time, which is the `history` of several `run` stages or else the first plot of
/// the last, and the first plots of the analyses. Where something was fitted, the analyses come first.
fn leading_plots(history: Option<Figure>, stages: &mut [StageView]) -> Vec<Content> {
    let has_fit = stages.iter().any(|stage| stage.has_fit);
    let (runs, analyses): (Vec<_>, Vec<_>) = stages.iter_mut().partition(|stage| stage.is_run);
    let first_of = |stage: &mut StageView| (!stage.plots.is_empty()).then(|| stage.plots.remove(0));
    let of_analyses = analyses.into_iter().filter_map(first_of);
    let figures: Vec<Figure> = match has_fit {
        true => of_analyses
            .take(MOST_LEADING_PLOTS)
            .chain(history)
            .collect(),
        false => {
            let of_runs = history.or_else(|| first_of(runs.into_iter().next_back()?));
            of_runs
                .into_iter()
                .chain(of_analyses)
                .take(MOST_LEADING_PLOTS)
                .collect()
        }
    };
    figures.iter().map(plot_of).collect()
}
