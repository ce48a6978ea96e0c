//! Going through snapshots in a way that a job can stop, and the next can take up.
//!
//! Each analysis makes one pass, which adds rows to its tables or writes pictures. A stop leaves a
//! bookmark in the hidden folder of the unfinished results, with every pass's rows so far.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::AnalysisInput;
use super::snapshots::{SnapshotFields, Snapshots};
use crate::error::{Error, Result};
use crate::lattice::Shape;
use crate::storage::write_atomically;
use crate::workflow::findings::{Dataset, SavedRows};

const BOOKMARK: &str = ".bookmark.json";

/// The time assumed for reading and measuring a snapshot until one has been timed.
pub fn time_for_a_snapshot(shape: Shape) -> Duration {
    Duration::from_secs_f64(shape.sites() as f64 * 2e-7)
}

/// How far an analysis stage has come.
#[derive(Default, Serialize, Deserialize)]
struct Bookmark {
    /// All that decides the results. A bookmark of another task is of no use.
    task: String,
    passes: Vec<Pass>,
}

#[derive(Default, Serialize, Deserialize)]
struct Pass {
    snapshots_done: usize,
    tables: Vec<SavedRows>,
}

/// The passes of one analysis stage, in the order in which they are made.
pub struct Passes<'a> {
    stage: &'a AnalysisInput<'a>,
    path: PathBuf,
    /// The bookmark, and the number of passes that this job has begun.
    state: RefCell<(Bookmark, usize)>,
}

impl<'a> Passes<'a> {
    /// Takes up the bookmark of an earlier job, or else empties the output folder.
    pub fn resume(stage: &'a AnalysisInput<'a>) -> Result<Self> {
        let steps: Vec<u64> = stage.of.snapshots.iter().map(|(step, _)| *step).collect();
        let task = format!("{} {} {steps:?}", env!("CARGO_PKG_VERSION"), stage.recipe);
        let path = stage.out.path().join(BOOKMARK);
        let read = || serde_json::from_slice::<Bookmark>(&std::fs::read(&path).ok()?).ok();
        let found = read().filter(|found| found.task == task);
        if found.is_none() {
            let _ = std::fs::remove_file(&path);
            stage.out.clear()?;
        }
        let passes = Vec::new();
        let state = RefCell::new((found.unwrap_or(Bookmark { task, passes }), 0));
        Ok(Self { stage, path, state })
    }

    /// Shows each snapshot to `visit`, which may add to the `tables` and must keep nothing else.
    pub fn visit<const N: usize>(
        &self,
        snapshots: &Snapshots,
        mut tables: [&mut Dataset; N],
        visit: impl Fn(&SnapshotFields, [&mut Dataset; N]) -> Result<()>,
    ) -> Result<()> {
        let (bookmark, begun) = &mut *self.state.borrow_mut();
        if bookmark.passes.len() == *begun {
            bookmark.passes.push(Pass::default());
        }
        let pass = &mut bookmark.passes[*begun];
        *begun += 1;
        (tables.iter_mut().zip(&pass.tables)).for_each(|(table, cells)| table.restore(cells));

        let (stop, steps) = (self.stage.stop, snapshots.steps());
        let (mut longest, mut stopped) = (None, None::<Error>);
        for &step in steps.iter().skip(pass.snapshots_done) {
            let needed = 2 * longest.unwrap_or(time_for_a_snapshot(self.stage.shape));
            let place = format_args!(
                "in {}, where analysis number {begun} has reached the snapshot of step {step}",
                self.stage.place
            );
            stopped = stop.check(needed, place).err();
            if stopped.is_some() {
                break;
            }
            let start = Instant::now();
            visit(&snapshots.open(step)?, tables.each_mut().map(|t| &mut **t))?;
            longest = longest.max(Some(start.elapsed()));
            pass.snapshots_done += 1;
            stop.note_advance();
        }
        pass.tables = tables.iter().map(|table| table.cells()).collect();
        let Some(stopped) = stopped else {
            return Ok(());
        };
        let json = serde_json::to_vec(bookmark).expect("a bookmark is plain data");
        write_atomically(&self.path, &json).and(Err(stopped))
    }

    /// Removes the bookmark, before the files that it speaks of are moved.
    pub fn finish(self) {
        let _ = std::fs::remove_file(&self.path);
    }
}
