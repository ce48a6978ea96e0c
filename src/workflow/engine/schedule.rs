//! Which cases a job runs side by side, in what order, and on how many workers each.

use std::num::NonZeroUsize;

use super::folder::Pending;
use super::open_run::OpenRun;
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::parallel::{Groups, World};
use crate::workflow::preflight::Forecast;
use crate::workflow::stages::Action;

/// What a site update costs for each amphiphile on the site, and for having any, beyond the 1 of
/// a binary fluid. These follow the benchmark roughly.
const AMPHIPHILE: f64 = 0.3;
const DIRECTORS: f64 = 1.2;
/// The steps that a snapshot's analyses are worth. They are counted for one worker, as few snapshots
/// or little memory can leave them to one.
const ANALYSIS: f64 = 20.0;

/// An unfinished case of one of the job's runs.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    /// The index of its run, and its own among that run's pending cases.
    pub run: usize,
    pub pending: usize,
    shape: Shape,
    /// The steps that remain, counted as steps of a binary fluid.
    steps: f64,
    /// The rest of its work, in the same unit.
    serial_steps: f64,
    /// Its steps from the start, in that unit too.
    all_steps: f64,
}

impl Task {
    fn new(run: (usize, &OpenRun), (number, pending): (usize, &Pending)) -> Self {
        let (open, case) = (run.1, &run.1.plan.cases[pending.case]);
        let forecast = Forecast::new(case, &open.inputs, open.opening.kernel);
        let (mut steps, mut all_steps, mut serial_steps, mut snapshots) = (0.0, 0.0, 1.0, 1);
        for (stage, forecast) in case.stages.iter().zip(forecast.stages) {
            let (name, last) = (stage.name.as_str(), forecast.last_step);
            match &stage.action {
                Action::Run(run) => {
                    let reached = pending
                        .record
                        .get(name)
                        .map_or(forecast.first_step, |r| r.step);
                    let density = forecast.amphiphiles / case.shape.sites() as f64;
                    let cost = 1.0 + AMPHIPHILE * density + DIRECTORS * f64::from(density > 0.0);
                    steps += cost * last.saturating_sub(reached) as f64;
                    all_steps += cost * run.steps as f64;
                    snapshots = run.snapshot_every.count(forecast.first_step, last);
                }
                Action::Analysis(_) if !pending.record.is_done(name) => {
                    serial_steps += ANALYSIS * snapshots as f64;
                }
                _ => {}
            }
        }
        Self {
            run: run.0,
            pending: number,
            shape: case.shape,
            steps,
            serial_steps,
            all_steps,
        }
    }

    fn time(&self, groups: Groups) -> Result<f64> {
        Ok(self.steps * groups.step_time(self.shape)?
            + self.serial_steps * self.shape.sites() as f64)
    }
}

/// Every unfinished case, the longest first. The order is the same in each job of a chain, so the
/// cases that one job has begun are the first of the next.
pub fn tasks(runs: &[OpenRun]) -> Vec<Task> {
    let mut tasks = Vec::new();
    for run in runs.iter().enumerate() {
        tasks.extend(
            run.1
                .opening
                .pending
                .iter()
                .enumerate()
                .map(|own| Task::new(run, own)),
        );
    }
    let work = |task: &Task| task.all_steps * task.shape.sites() as f64;
    tasks.sort_by(|a, b| work(b).total_cmp(&work(a)));
    tasks
}

/// The largest group of at most `most` workers that can share each of the boxes.
fn largest(world: &World, most: usize, shapes: &[Shape], cases: usize) -> Groups {
    let mut sizes = (1..=most).rev().map(|size| Groups::of(world, size, cases));
    let fits = |groups: &Groups| shapes.iter().all(|&shape| groups.step_time(shape).is_ok());
    sizes.find(fits).unwrap_or(Groups::of(world, 1, cases))
}

/// The one group that has the most memory for a case, among boxes of these `shapes`.
///
/// # Errors
/// If the size that is `asked` for cannot be had, or if a lone case cannot use all the ranks.
pub fn widest(world: &World, shapes: &[Shape], asked: Option<NonZeroUsize>) -> Result<Groups> {
    let workers = Groups::workers(world);
    let size = match (asked, shapes) {
        (Some(size), _) if size.get() > workers => {
            return Err(Error::Input(format!(
                "--group-size {size} is more than this job has: give at most {workers}, which is \
                 the number of its ranks, or of its threads if it is one process"
            )));
        }
        (Some(size), _) => size.get(),
        (None, [_]) => workers,
        (None, _) => {
            return Ok(largest(
                world,
                workers,
                &distinct(shapes.iter().copied()),
                1,
            ));
        }
    };
    let groups = Groups::of(world, size, 1);
    shapes
        .iter()
        .try_for_each(|&shape| groups.step_time(shape).map(drop))?;
    Ok(groups)
}

fn distinct(shapes: impl Iterator<Item = Shape>) -> Vec<Shape> {
    Vec::from_iter(shapes.collect::<std::collections::HashSet<_>>())
}

/// The ways to split a job, from the quickest to the slowest.
pub fn choices(world: &World, tasks: &[Task], asked: Option<NonZeroUsize>) -> Vec<Groups> {
    let (workers, shapes) = (
        Groups::workers(world),
        distinct(tasks.iter().map(|task| task.shape)),
    );
    let counts = 1..=workers.min(tasks.len()).max(1);
    let mut choices: Vec<Groups> = match asked {
        Some(size) => counts
            .map(|count| Groups::of(world, size.get(), count))
            .collect(),
        None => counts
            .map(|count| largest(world, workers / count, &shapes, count))
            .collect(),
    };
    choices.dedup();
    let mut timed: Vec<_> = choices
        .into_iter()
        .map(|groups| (span(tasks, groups), groups))
        .collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    timed.into_iter().map(|(_, groups)| groups).collect()
}

/// When the last group ends, if each takes the next task as soon as it is free.
fn span(tasks: &[Task], groups: Groups) -> f64 {
    use std::cmp::Reverse;
    let mut ends = std::collections::BinaryHeap::from(vec![Reverse(0_u128); groups.count]);
    for task in tasks {
        let mut first = ends.peek_mut().expect("there is a group");
        first.0 = first
            .0
            .saturating_add(task.time(groups).unwrap_or(f64::INFINITY) as u128);
    }
    ends.into_iter().map(|end| end.0).max().unwrap_or(0) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The count and the size of the groups that `ranks` choose for some numbers of boxes.
    fn chosen(ranks: usize, boxes: &[(usize, &[usize])]) -> (usize, usize) {
        let task = |sides| Task {
            run: 0,
            pending: 0,
            shape: Shape::new(sides).unwrap(),
            steps: 1000.0,
            serial_steps: 1.0,
            all_steps: 1000.0,
        };
        let tasks: Vec<_> = boxes
            .iter()
            .flat_map(|&(n, sides)| vec![task(sides); n])
            .collect();
        let best = World::on_threads(ranks, |world| choices(world, &tasks, None)[0])[0];
        (best.count, best.size)
    }

    #[test]
    fn groups_suit_the_boxes() {
        assert_eq!(chosen(2, &[(16, &[16; 3])]), (2, 1));
        assert_eq!(chosen(8, &[(1, &[128; 3])]), (1, 8));
        assert_eq!(chosen(8, &[(2, &[128; 3])]), (2, 4));
        assert_eq!(chosen(5, &[(7, &[9, 2, 1])]).1, 1);
        // One large box would keep a small group busy long after the others.
        assert_eq!(chosen(4, &[(1, &[256; 3]), (3, &[32; 3])]), (1, 4));
    }
}
