//! What the report shows of one stage: at one point, or across a sweep.

use std::path::Path;
use std::time::Duration;

use super::numbers::{headlines, rounded_table};
use super::point::PointResults;
use super::provenance::dynamics;
use super::sweep::Sweep;
use crate::analysis::evenly;
use crate::error::Result;
use crate::parallel::World;
use crate::render::{Content, Frame, Section};
use crate::workflow::analyses::{preview, time_for_a_snapshot};
use crate::workflow::findings::{Dataset, Figure, Film};
use crate::workflow::folder::StageOutcome;
use crate::workflow::job::Stop;
use crate::workflow::stages::{Action, Run, Stage};

/// The most steps on one slider. The run folder has the pictures of all.
const MOST_FRAMES: usize = 21;
/// The same for slices that are drawn for the report alone.
const MOST_PREVIEWS: usize = 6;
/// A plot with fewer points says less than its table.
const FEWEST_PLOTTED: usize = 3;
/// How far the work is saved when a job stops in the report.
pub const REPORT_IS_LEFT: &str = "up to the report";

/// One stage's share of the report.
#[derive(Default)]
pub struct StageView {
    name: String,
    pub is_run: bool,
    /// Whether an analysis has fitted something.
    pub has_fit: bool,
    /// The words and the results that are always in sight.
    lead: Vec<Content>,
    pub pictures: Vec<Content>,
    pub plots: Vec<Figure>,
    tables: Vec<Content>,
}

impl StageView {
    /// Each `run` and `analysis` stage of a point.
    pub fn of_point(point: &PointResults, stop: &Stop) -> Result<Vec<Self>> {
        let (case, first_replica) = point.cases[0];
        let mut views = Vec::new();
        for ((stage, findings), outcome) in point.stages.iter().zip(&first_replica.stages) {
            stop.check(Duration::ZERO, REPORT_IS_LEFT)?;
            let mut view = Self::new(stage, findings.datasets.iter());
            // Views of the whole box come before slices, which are listed first.
            let (slices, whole): (Vec<_>, Vec<_>) =
                findings.films.iter().partition(|film| film.name == "slice");
            let films = whole.into_iter().chain(slices);
            view.pictures
                .extend(films.filter_map(|film| slider(film, &outcome.folder)));
            let mut words = match &stage.action {
                Action::Run(run) => format!(
                    "Steps {} to {}.{} Dynamics: {}{}.",
                    outcome.first_step,
                    outcome.last_step,
                    ending_words(run, outcome, point),
                    dynamics(first_replica, outcome),
                    run.ramps.words()
                ),
                Action::Analysis(analysis) => {
                    let archive = analysis.archive().map(|path| path.display().to_string());
                    let names = analysis.stages().iter().map(ToString::to_string);
                    let plural = if analysis.stages().len() > 1 { "s" } else { "" };
                    format!(
                        "From the stage{plural} “{}”.",
                        Vec::from_iter(names.chain(archive)).join("”, “")
                    )
                }
                _ => continue,
            };
            if view.is_run && !is_drawn(stage, point) {
                view.pictures
                    .extend(previews(outcome, time_for_a_snapshot(case.shape), stop)?);
            }
            if point.cases.len() > 1 && !view.pictures.is_empty() {
                words += " The pictures are of the first replica.";
            }
            let caveats = findings
                .caveats
                .iter()
                .map(|caveat| format!("Warning: {caveat}"));
            let words = std::iter::once(words).chain(caveats);
            view.lead.extend(words.map(Content::Paragraph));
            for dataset in findings.datasets.iter().filter(|set| set.is_summary()) {
                let place = if dataset.is_fit() {
                    &mut view.lead
                } else {
                    &mut view.tables
                };
                place.push(rounded_table(dataset));
            }
            view.add_plots(findings.figures(), stage, &views);
            views.push(view);
        }
        Ok(views)
    }

    /// The comparison of each stage across a sweep.
    pub fn across(sweep: &Sweep) -> Vec<Self> {
        let mut views = Vec::new();
        for sets in sweep
            .comparisons()
            .chunk_by(|a, b| a.stage.name == b.stage.name)
        {
            let mut view = Self::new(sets[0].stage, sets.iter().map(|set| set.first));
            view.lead.extend(headlines(sweep, sets));
            // A fit's law across the sweep comes before the curves that were fitted.
            let (fits, curves): (Vec<_>, Vec<_>) = sets.iter().partition(|set| set.first.is_fit());
            let figures = fits
                .into_iter()
                .chain(curves)
                .flat_map(|set| sweep.figures(set));
            view.add_plots(figures, sets[0].stage, &views);
            views.push(view);
        }
        views
    }

    fn new<'a>(stage: &Stage, mut datasets: impl Iterator<Item = &'a Dataset>) -> Self {
        Self {
            name: stage.name.to_string(),
            is_run: matches!(stage.action, Action::Run(_)),
            has_fit: datasets.any(|dataset| dataset.is_fit()),
            ..Self::default()
        }
    }

    /// Adds the plots that have enough points, and that the stage's own run has not shown.
    fn add_plots(
        &mut self,
        figures: impl Iterator<Item = Figure>,
        stage: &Stage,
        earlier: &[Self],
    ) {
        let run = earlier.iter().find(|view| analyses(stage, &view.name));
        let is_new =
            |figure: &Figure| run.is_none_or(|run| run.plots.iter().all(|p| p.axes != figure.axes));
        self.plots
            .extend(figures.filter(|figure| figure.points >= FEWEST_PLOTTED && is_new(figure)));
    }

    /// The section, unless there is nothing left to show.
    pub fn into_section(self) -> Option<Section> {
        let plots = self.plots.iter().map(plot_of).collect();
        let folds = [("Pictures", self.pictures), ("Plots", plots)].into_iter();
        let folds = folds
            .filter(|(_, figures)| !figures.is_empty())
            .map(|(kind, figures)| Content::Folded(format!("{kind} ({})", figures.len()), figures));
        let content: Vec<_> = self
            .lead
            .into_iter()
            .chain(folds)
            .chain(self.tables)
            .collect();
        (!content.is_empty()).then(|| Section::new(&self.name, content))
    }
}

/// Whether its `until` or its `steps` have ended a run, in the first replica and in the others.
fn ending_words(run: &Run, first: &StageOutcome, point: &PointResults) -> String {
    let Some(until) = run.until else {
        return String::new();
    };
    let stages = point.cases.iter().flat_map(|(_, done)| &done.stages);
    let met = stages.filter(|own| own.name == first.name && own.condition_met == Some(true));
    let (words, all) = (until.words(), point.cases.len());
    match met.count() {
        0 => format!(" It took all its steps before {words}."),
        1 if all == 1 => format!(" It ended when {words}."),
        count => format!(
            " Those are the first replica's. In {count} of {all}, it ended when {words}{}.",
            if count < all {
                "; the others took all their steps"
            } else {
                ""
            }
        ),
    }
}

/// A plot, for a page.
pub fn plot_of(figure: &Figure) -> Content {
    Content::Figure {
        caption: figure.caption.clone(),
        frames: vec![Frame::svg("", &figure.drawing.svg())],
    }
}

/// The pictures of a film in `folder`, on a slider. Those that the user has removed are left out.
fn slider(film: &Film, folder: &Path) -> Option<Content> {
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

/// Whether a stage is an analysis of the `run` stage with this name.
fn analyses(stage: &Stage, run: &str) -> bool {
    matches!(&stage.action, Action::Analysis(analysis)
        if analysis.stages().iter().any(|of| of.as_str() == run))
}

/// Whether an analysis has made pictures of a `run` stage.
fn is_drawn(run: &Stage, point: &PointResults) -> bool {
    (point.stages.iter())
        .any(|(stage, found)| analyses(stage, run.name.as_str()) && !found.films.is_empty())
}

/// Slices of some of a `run` stage's snapshots, if it still has any. Each takes the time `needed`.
/// A job that has done nothing else leaves out those that would outlast its wall time.
fn previews(run: &StageOutcome, needed: Duration, stop: &Stop) -> Result<Option<Content>> {
    let (mut caption, mut frames) = (String::new(), Vec::new());
    for (step, path) in evenly(&run.snapshots, MOST_PREVIEWS) {
        stop.check(needed, REPORT_IS_LEFT)?;
        if path.exists()
            && stop.has_time_for(needed)
            && let Some((image, words)) = preview(&run.open_snapshot(&World::single(), *step)?)?
        {
            caption = words;
            frames.push(Frame::png(&format!("step {step}"), &image.png()));
        }
    }
    Ok((!frames.is_empty()).then_some(Content::Figure { caption, frames }))
}

/// The caption and the PNG file of a point's last picture, or else of a slice of its last snapshot.
pub fn last_picture(point: &PointResults, stop: &Stop) -> Result<Option<(String, Vec<u8>)>> {
    let (case, first_replica) = point.cases[0];
    let needed = time_for_a_snapshot(case.shape);
    for ((_, findings), outcome) in point.stages.iter().zip(&first_replica.stages).rev() {
        stop.check(Duration::ZERO, REPORT_IS_LEFT)?;
        let film = findings
            .films
            .iter()
            .min_by_key(|film| film.name == "slice");
        let read = |film: &Film| {
            let step = *film.steps.last()?;
            Some((
                step,
                film.caption.clone(),
                std::fs::read(outcome.folder.join(film.file_name(step))).ok()?,
            ))
        };
        let found = match (film.and_then(read), outcome.snapshots.last()) {
            (None, Some(&(step, _))) if stop.has_time_for(needed) => {
                preview(&outcome.open_snapshot(&World::single(), step)?)?
                    .map(|(image, words)| (step, words, image.png()))
            }
            (found, _) => found,
        };
        if let Some((step, caption, file)) = found {
            return Ok(Some((format!("{caption} Step {step}."), file)));
        }
    }
    Ok(None)
}
