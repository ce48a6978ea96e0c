//! Going through snapshots in a way that ranks can share, a job can stop, and the next can take up.
//!
//! Each analysis makes one pass, which adds rows to its tables or draws pictures. In each round of
//! a pass every rank takes one snapshot. All then get all the rows, and rank 0 writes the pictures.
//! A box of several tiles has one snapshot to a round, which all measure together. Only rank 0 is
//! then sure to have the right rows, so no rank may decide from them what to read.
//! A stop leaves a bookmark in the hidden folder of the unfinished results, with every pass's rows
//! so far.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::stage::AnalysisInput;
use crate::error::Result;
use crate::lattice::Shape;
use crate::storage::write_atomically;
use crate::workflow::findings::{Dataset, SavedRows};

const BOOKMARK: &str = ".bookmark.json";

/// The time assumed for reading and measuring a snapshot until one has been timed.
pub fn time_for_a_snapshot(shape: Shape) -> Duration {
    Duration::from_secs_f64(shape.sites() as f64 * 2e-7)
}

/// A picture of one state.
pub struct Still {
    /// The name of its file.
    pub name: String,
    pub png: Vec<u8>,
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
    /// Whether all ranks know that the work has ended early.
    has_ended: Cell<bool>,
}

impl<'a> Passes<'a> {
    /// Takes up the bookmark of an earlier job, or else empties the output folder.
    pub fn resume(stage: &'a AnalysisInput<'a>, revisions: &BTreeMap<String, u32>) -> Result<Self> {
        let steps = stage.stored_steps();
        let version = env!("CARGO_PKG_VERSION");
        let task = format!("{version} {revisions:?} {} {steps:?}", stage.recipe);
        let path = stage.out.path().join(BOOKMARK);
        let read = || serde_json::from_slice::<Bookmark>(&std::fs::read(&path).ok()?).ok();
        let found = stage.team.on_root(|| {
            let found = read().filter(|found| found.task == task);
            if found.is_none() {
                let _ = crate::storage::remove_file(&path);
                stage.out.clear()?;
            }
            Ok(found)
        })?;
        let passes = Vec::new();
        Ok(Self {
            stage,
            path,
            state: RefCell::new((found.unwrap_or(Bookmark { task, passes }), 0)),
            has_ended: Cell::new(false),
        })
    }

    /// Gives each of the `steps` to `visit`, which may add to the `tables` and returns its pictures.
    pub fn visit<const N: usize>(
        &self,
        steps: &[u64],
        mut tables: [&mut Dataset; N],
        visit: impl Fn(u64, [&mut Dataset; N]) -> Result<Vec<Still>>,
    ) -> Result<()> {
        let (bookmark, begun) = &mut *self.state.borrow_mut();
        if bookmark.passes.len() == *begun {
            bookmark.passes.push(Pass::default());
        }
        let pass = &mut bookmark.passes[*begun];
        *begun += 1;
        let blank = tables.each_ref().map(|table| (**table).clone());
        (tables.iter_mut().zip(&pass.tables)).for_each(|(table, cells)| table.append(cells));

        let (stop, team) = (self.stage.stop, self.stage.team);
        let (mut longest, mut stopped) = (None, None);
        let together = self.stage.works_together();
        let apart = if together { 1 } else { team.size() };
        for round in steps[pass.snapshots_done.min(steps.len())..].chunks(apart) {
            self.agree(Ok(()))?;
            let needed = 2 * longest.unwrap_or(time_for_a_snapshot(self.stage.shape));
            if let Some(reason) = stop.reason(team, needed) {
                stopped = Some(reason.error(format_args!(
                    "in {}, where analysis number {begun} has reached the snapshot of step {}",
                    self.stage.place, round[0]
                )));
                break;
            }
            let (start, mut own) = (Instant::now(), blank.clone());
            let mut frames = Vec::new();
            let look = |&step: &u64| visit(step, own.each_mut()).map(|drawn| frames = drawn);
            self.agree(round.get(team.rank() % apart).map_or(Ok(()), look))?;
            let cells = Vec::from_iter(own.iter().map(Dataset::cells));
            frames.retain(|_| team.is_root() || !together);
            for cells in if together {
                vec![cells]
            } else {
                team.all_gather_values(cells)
            } {
                (tables.iter_mut().zip(&cells)).for_each(|(table, cells)| table.append(cells));
            }
            self.write_frames(frames)?;
            longest = longest.max(Some(start.elapsed()));
            pass.snapshots_done += round.len();
            stop.note_advance();
        }
        pass.tables = tables.iter().map(|table| table.cells()).collect();
        let Some(stopped) = stopped else {
            return Ok(());
        };
        let json = serde_json::to_vec(bookmark).expect("a bookmark is plain data");
        let saved = team.on_root(|| write_atomically(&self.path, &json));
        self.agree(saved.and(Err(stopped)))
    }

    /// Brings the round's pictures to rank 0, which writes them.
    fn write_frames(&self, frames: Vec<Still>) -> Result<()> {
        let team = self.stage.team;
        let counts = team.all_gather(&[frames.len()]).concat();
        if !team.is_root() {
            for Still { name, png } in frames {
                team.send(0, name.as_bytes());
                team.send(0, &png);
            }
            return Ok(());
        }
        let senders = (1..team.size()).flat_map(|rank| std::iter::repeat_n(rank, counts[rank]));
        let receive = |rank| Still {
            name: String::from_utf8_lossy(&team.receive(rank)).into(),
            png: team.receive(rank),
        };
        let all: Vec<_> = frames.into_iter().chain(senders.map(receive)).collect();
        (all.iter()).try_for_each(|frame| self.stage.out.write(&frame.name, &frame.png))
    }

    /// Ends the work on all ranks if it has failed on one. A rank that fails between two rounds
    /// calls this from [`finish`](Self::finish), while the others begin the next round with it.
    fn agree(&self, result: Result<()>) -> Result<()> {
        if self.has_ended.get() {
            return result;
        }
        (self.stage.team.agree(result)).inspect_err(|_| self.has_ended.set(true))
    }

    /// Gives all ranks one `result` of the whole work. If it is done, this removes the bookmark,
    /// before the files that it speaks of are moved.
    pub fn finish(self, result: Result<()>) -> Result<()> {
        self.agree(result)?;
        if self.stage.team.is_root() {
            let _ = crate::storage::remove_file(&self.path);
        }
        Ok(())
    }
}
