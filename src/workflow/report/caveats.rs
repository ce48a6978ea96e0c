//! The caveats of all points of a sweep, as a table and as a part of the report.

use super::point::PointResults;
use super::sweep::coordinates;
use crate::render::Content;
use crate::storage::Table;
use crate::workflow::findings::Caveat;
use crate::workflow::stages::{Action, Stage};
use crate::yaml::for_display;

/// Each analysis stage, once.
pub fn analysis_stages<'a>(points: &[PointResults<'a>]) -> Vec<&'a Stage> {
    let mut stages = Vec::<&Stage>::new();
    for &(stage, _) in points.iter().flat_map(|point| &point.stages) {
        let is_new = stages.iter().all(|known| known.name != stage.name);
        stages.extend((is_new && matches!(stage.action, Action::Analysis(_))).then_some(stage));
    }
    stages
}

fn of_stage<'a>(
    points: &'a [PointResults],
    stage: &'a Stage,
) -> impl Iterator<Item = (&'a PointResults<'a>, &'a Caveat)> {
    points.iter().flat_map(|point| {
        let found = point.findings(stage.name.as_str()).into_iter();
        (found.flat_map(|found| &found.caveats)).map(move |caveat| (point, caveat))
    })
}

/// A stage's `caveats.csv` across a sweep.
pub fn across(points: &[PointResults], stage: &Stage) -> Table {
    let labels =
        |point: &PointResults| -> (Vec<_>, Vec<_>) { coordinates(point.point).into_iter().unzip() };
    let mut table = Caveat::table(&labels(&points[0]).0, points[0].cases.len() > 1);
    for (point, caveat) in of_stage(points, stage) {
        caveat.push_to(&mut table, &labels(point).1);
    }
    table
}

/// A warning for each assumption that fails anywhere, in the words of the first point that has it.
pub fn warnings(points: &[PointResults]) -> Vec<Content> {
    let mut warnings = Vec::new();
    for stage in analysis_stages(points) {
        let mut groups = Vec::<(&PointResults, &Caveat, usize)>::new();
        for (point, caveat) in of_stage(points, stage) {
            match groups.iter_mut().find(|group| group.1.is_like(caveat)) {
                Some((_, _, count)) => *count += 1,
                None => groups.push((point, caveat, 1)),
            }
        }
        warnings.extend(groups.into_iter().map(|(first, caveat, count)| {
            let label = for_display(&first.point.label);
            let place = match count {
                _ if label.is_empty() => String::new(),
                1 => format!(" at {label}"),
                _ => format!(" at {count} of {} points, such as {label}", points.len()),
            };
            Content::Paragraph(format!("Warning, in “{}”{place}: {caveat}", stage.name))
        }));
    }
    warnings
}
