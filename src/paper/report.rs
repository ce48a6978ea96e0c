//! What a reproduction leaves beside its runs: `figures`, two tables and `report.html`.

use std::fs;
use std::time::Duration;

use super::experiment::Size;
use super::figures::{FIGURES, PanelContent, PaperFigure, Pictures};
use super::graphs::Graph;
use super::judgement::{Condition, Measurement};
use super::published;
use super::remarks::remark;
use super::samples::{ExperimentRun, Runs};
use super::verdicts::{Score, Verdicts};
use crate::error::{Error, Result};
use crate::model::Reading;
use crate::render::{self, Content, Frame, Page, Section};
use crate::storage::{OutputDir, Table};
use crate::version::PROGRAM;
use crate::workflow::findings::Findings;
use crate::workflow::folder::REPORT;
use crate::workflow::job::{Stop, span};
use crate::workflow::plan::describe_reading;
use crate::workflow::report::{SUMMED_TIME, details};

const FIGURE_FILES: &str = "figures";
const CLAIMS_FILE: &str = "claims.csv";
const VERDICTS_FILE: &str = "verdicts.csv";

/// Writes every figure that the first of the `repeats` allows, and returns the verdicts as text.
pub fn write(
    repeats: &[Runs],
    verdicts: &Verdicts,
    size: Size,
    out: &OutputDir,
    stop: &Stop,
) -> Result<String> {
    // A copy that has lost its hidden files is known by its claims and its figures together.
    let files = OutputDir::at(out.path().join(FIGURE_FILES));
    if out.path().join(CLAIMS_FILE).exists() && files.path().is_dir() {
        files.adopt(|name| name.starts_with("figure-"))?;
        out.adopt(|name| {
            [
                FIGURE_FILES,
                CLAIMS_FILE,
                VERDICTS_FILE,
                published::FILE,
                REPORT,
            ]
            .contains(&name)
        })?;
    }
    let title = match size {
        Size::Full => "The paper's figures and claims",
        Size::Medium | Size::Quick => "The paper's figures and claims: a quick run",
        Size::Tiny => "The paper's figures and claims: a tiny run",
    };
    let (runs, mut opening) = (
        &repeats[0],
        introduction(repeats, &verdicts.overview(), size),
    );
    let states = published::compare(runs, size)?;
    opening.insert(
        usize::from(size != Size::Full),
        Content::Paragraph(states.clone()),
    );
    let mut page = Page::new(title, opening);
    out.replace(FIGURE_FILES, |files| {
        for figure in FIGURES.iter().filter(|figure| runs.has(figure.workflows)) {
            stop.check(Duration::ZERO, "up to the figures")?;
            page.push(section(figure, runs, verdicts, size, files)?);
        }
        Ok(())
    })?;
    out.write(CLAIMS_FILE, &verdicts.measurements().to_csv())?;
    out.write(VERDICTS_FILE, &verdicts.counts().to_csv())?;
    out.write(published::FILE, &published::digests(runs, size).to_csv())?;
    out.write(REPORT, page.html().as_bytes())?;

    let caveat = caveat(size).map(str::to_owned);
    Ok(Vec::from_iter(caveat.into_iter().chain(verdicts.lines()).chain([states])).join("\n"))
}

fn caveat(size: Size) -> Option<&'static str> {
    match size {
        Size::Full => None,
        Size::Medium => Some(
            "The layers have the paper's boxes, and the micelles and worms have 32³. All other boxes are smaller and their runs shorter, so those verdicts are only a guide.",
        ),
        Size::Quick => Some(
            "Quick run: the boxes are smaller and the runs shorter than the paper's, so the verdicts are only a guide.",
        ),
        Size::Tiny => {
            Some("Tiny run: it only exercises the workflows, and its verdicts mean nothing.")
        }
    }
}

/// The notice that heads a page whose runs are smaller than the paper's.
pub fn warning(size: Size) -> Option<Content> {
    let badge = render::Badge {
        passed: false,
        text: "not the paper's sizes".to_owned(),
    };
    caveat(size).map(|text| Content::Badge(badge, text.to_owned()))
}

/// What a reading owes to a fit, if anything.
fn fitted(reading: Reading) -> Option<&'static str> {
    match reading {
        Reading::Printed | Reading::Baseline => None,
        Reading::Calibrated => Some(
            "The scales of the calibrated reading were fitted to claims 3, 4 and 7, on other seeds. \
             Those verdicts show that the model can behave as the paper says, not that it must.",
        ),
        Reading::Destination => Some(
            "The reading `destination` departs from the print: an amphiphile feels the field at \
             the site that it goes to, of which eq. (30) is the first order. That form is derived. \
             Its two factors were fitted, for a low tension together with steady micelles and an \
             arrested microemulsion, so claims 3, 9 and 10 show what the model can do, not what it \
             must.",
        ),
    }
}

fn introduction(repeats: &[Runs], verdicts: &Table, size: Size) -> Vec<Content> {
    let first = &repeats[0].0[0];
    let (model, lattice) = (
        first.plan.cases[0].model,
        first.plan.cases[0].shape.lattice(),
    );
    let runs = repeats.iter().flat_map(|runs| &runs.0);
    let program = format!(
        "{PROGRAM}, {} kernel revision {}",
        first.outcome.kernel, first.outcome.kernel_revision
    );
    let mut content = Vec::from_iter(warning(size));
    content.push(Content::Paragraph(
        "Boghosian, Coveney and Love, “A three-dimensional lattice gas model for amphiphilic fluid \
         dynamics”, arXiv:cond-mat/9907298. A claim is reproduced if its runs meet every condition \
         of a criterion that was fixed beforehand, and its control does not. The drift of ⟨k⟩ is \
         its relative change from the second quarter of a run to the last."
            .to_owned(),
    ));
    content.extend(fitted(model.reading()).map(|words| Content::Paragraph(words.to_owned())));
    content.push(Content::Facts(vec![
        (
            "Reading of the model".to_owned(),
            describe_reading(&model, lattice),
        ),
        ("Program".to_owned(), program),
        (
            SUMMED_TIME.to_owned(),
            span(runs.map(|run| run.outcome.seconds).sum()),
        ),
    ]));
    if !verdicts.rows.is_empty() {
        content.push(Content::Table {
            header: verdicts.columns.clone(),
            rows: verdicts.rows.clone(),
        });
    }
    content
}

/// A claim's verdict, over a table with a row for each sample and a column for each condition.
pub fn evidence(score: &Score) -> [Content; 2] {
    let claim = score.claim;
    let row = |name: String, cells: &mut dyn Iterator<Item = String>| {
        Vec::from_iter([name].into_iter().chain(cells))
    };
    let marked = |condition: &Condition| {
        format!(
            "{} {}",
            condition.measured(),
            if condition.is_met() { "✓" } else { "✗" }
        )
    };
    let measured =
        |name: String, trial: &Measurement| row(name, &mut trial.conditions.iter().map(marked));
    let conditions = || score.judgements[0].control.conditions.iter();

    let mut rows = vec![row(
        "required".into(),
        &mut conditions().map(Condition::requirement),
    )];
    for judgement in &score.judgements {
        let seed = match score.judgements.len() {
            1 => String::new(),
            _ => format!("seed {}, ", judgement.seed),
        };
        let subjects = judgement.subjects.iter();
        rows.extend(subjects.map(|trial| measured(format!("{seed}{}", trial.sample), trial)));
        let control = format!("{seed}control: {}", claim.control.1);
        rows.push(measured(control, &judgement.control));
    }
    let header = row(
        "case".into(),
        &mut conditions().map(|condition| condition.what.to_owned()),
    );
    [
        Content::Badge(
            score.badge(),
            format!("Claim {}. {}.", claim.number, claim.statement),
        ),
        Content::Table { header, rows },
    ]
}

/// Writes the files of one figure, and returns its part of the report.
fn section(
    figure: &PaperFigure,
    runs: &Runs,
    verdicts: &Verdicts,
    size: Size,
    files: &OutputDir,
) -> Result<Section> {
    let mut content = Vec::new();
    for panel in figure.panels {
        let stem = figure.stem(panel);
        match &panel.1 {
            PanelContent::Pictures(spec) => {
                content.extend(pictures(spec, runs, size, &stem, files)?)
            }
            PanelContent::Curves(curves) => content.push(plot(curves.graph(runs)?, &stem, files)?),
            PanelContent::Graph(graph) => content.push(plot(graph(runs)?, &stem, files)?),
        }
    }
    let own = || {
        let scores = verdicts.scores();
        scores.filter(|score| figure.claims.contains(&score.claim.number))
    };
    for score in own() {
        content.extend(evidence(&score));
        content.extend(remark(score.claim.number, runs)?.map(Content::Paragraph));
    }
    content.extend(
        figure
            .workflows
            .iter()
            .map(|name| provenance(runs.get(name))),
    );

    let mut section = Section::new(&format!("{}. {}", figure.label(), figure.title), content);
    let badges = own().map(|score| score.badge());
    section.verdict = badges.min_by_key(|badge| badge.passed);
    Ok(section)
}

fn plot(
    Graph {
        caption,
        drawing,
        table,
    }: Graph,
    stem: &str,
    files: &OutputDir,
) -> Result<Content> {
    files.write(&format!("{stem}.svg"), drawing.svg_file().as_bytes())?;
    files.write(&format!("{stem}.png"), &drawing.png())?;
    files.write(&format!("{stem}.csv"), &table.to_csv())?;
    Ok(Content::Figure {
        caption,
        frames: vec![Frame::svg("", &drawing.svg())],
    })
}

/// Copies the pictures that a figure shows. In the report, the last is on a slider with all steps.
fn pictures(
    spec: &Pictures,
    runs: &Runs,
    size: Size,
    stem: &str,
    files: &OutputDir,
) -> Result<Vec<Content>> {
    let folder = runs.sample(spec.sample)?.folder.join("measure");
    let findings = Findings::read(&folder)?;
    let Some(film) = findings.films.iter().find(|film| film.name == spec.film) else {
        return Ok(Vec::new());
    };
    let workflow = spec.sample.split('/').next().unwrap_or_default();
    let is_shown = |step: u64| {
        let mut earlier = spec.earlier.iter();
        earlier.any(|&paper| runs.get(workflow).experiment.step(paper, size) == step)
    };
    let (mut content, mut frames) = (Vec::new(), Vec::new());
    for &step in &film.steps {
        let path = folder.join(film.file_name(step));
        let png = fs::read(&path)
            .map_err(|cause| Error::Failed(format!("cannot read {}: {cause}", path.display())))?;
        let frame = Frame::png(&format!("step {step}"), &png);
        if is_shown(step) || Some(&step) == film.steps.last() {
            files.write(&format!("{stem}-step-{step}.png"), &png)?;
        }
        if is_shown(step) {
            let caption = format!("{} Step {step}.", spec.lead);
            content.push(Content::Figure {
                caption,
                frames: vec![frame.clone()],
            });
        }
        frames.push(frame);
    }
    content.push(Content::Figure {
        caption: format!("{} {}", spec.lead, film.caption),
        frames,
    });
    Ok(content)
}

/// A workflow's seed and run time, which unfold into its cases and its text.
fn provenance(run: &ExperimentRun) -> Content {
    let summary = format!(
        "{}: seed {}, {} over all its cases",
        run.experiment.path(),
        run.plan.seed(),
        span(run.outcome.seconds)
    );
    Content::Folded(summary, details(&run.plan, &run.outcome))
}

/// A table as lines of text, with its columns lined up.
pub fn aligned(table: &Table) -> String {
    let lines = || [&table.columns].into_iter().chain(&table.rows);
    let width = |column: usize| {
        lines()
            .map(|line| line[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |cells: &Vec<String>| {
        let cells = cells
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:<0$}", width(column)));
        Vec::from_iter(cells).join("  ").trim_end().to_owned()
    };
    Vec::from_iter(lines().map(line)).join("\n")
}
